//! The search for a number. Bounds and literals cut the line into stretches, in each of which only divisors matter.

use serde_json::Value;

use super::{Answer, Miss, Rules, Witness, first_found};
use crate::diff::terms::{Real, Rule};
use crate::sources::json;

/// Multiples that are tried in one stretch.
const MULTIPLES_TRIED: i32 = 200;
/// Past this, the next whole number may not exist.
const LARGEST_EXACT: f64 = 9_007_199_254_740_000.0;

/// `digits` times ten to the `exponent`: a number as it is written, in which 0.3 is a multiple of 0.1.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    fn of(number: f64) -> Option<Self> {
        let text = format!("{number:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
        Some(Self { digits: mantissa.replace('.', "").parse().ok()?, exponent: exponent.parse::<i32>().ok()? - places })
    }

    fn times(self, factor: i128) -> Option<f64> {
        format!("{}e{}", self.digits.checked_mul(factor)?, self.exponent).parse().ok()
    }

    /// The digits of both at one exponent, and that exponent.
    fn aligned(self, other: Self) -> Option<(i128, i128, i32)> {
        let exponent = self.exponent.min(other.exponent);
        let scaled = |one: Self| one.digits.checked_mul(10_i128.checked_pow((one.exponent - exponent) as u32)?);
        Some((scaled(self)?, scaled(other)?, exponent))
    }
}

fn is_multiple(number: f64, divisor: f64) -> bool {
    let aligned = Decimal::of(number).zip(Decimal::of(divisor)).and_then(|(a, b)| a.aligned(b));
    aligned.map_or_else(|| (number / divisor).fract() == 0.0, |(number, divisor, _)| number % divisor == 0)
}

fn least_common_multiple(a: f64, b: f64) -> Option<f64> {
    let (a, b, exponent) = Decimal::of(a)?.aligned(Decimal::of(b)?)?;
    let (mut divisor, mut rest) = (a, b);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    Decimal { digits: a / divisor, exponent }.times(b)
}

pub fn meets(number: f64, rule: &Rule) -> bool {
    match *rule {
        Rule::Bound { limit: Real(limit), is_exclusive, .. } if number == limit => !is_exclusive,
        Rule::Bound { limit: Real(limit), is_upper, .. } => (number < limit) == is_upper,
        Rule::MultipleOf(Real(divisor)) => is_multiple(number, divisor),
        _ => true,
    }
}

fn divisors(rules: &Rules) -> impl Iterator<Item = f64> {
    rules.iter().filter_map(|rule| if let Rule::MultipleOf(Real(divisor)) = rule { Some(*divisor) } else { None })
}

struct Question<'q> {
    own: &'q Rules,
    rivals: &'q [Rules],
    /// What every number that meets `own` is a multiple of.
    step: Option<f64>,
}

pub fn find(own: &Rules, rivals: &[Rules], taken: &[Value]) -> Answer {
    let sorted = |mut numbers: Vec<f64>| {
        numbers.sort_by(f64::total_cmp);
        numbers.dedup();
        numbers
    };
    let taken = sorted(taken.iter().filter_map(Value::as_f64).collect());
    let limits = rivals.iter().chain([own]).flat_map(Rules::iter).filter_map(|rule| match rule {
        Rule::Bound { limit, .. } => Some(limit.0 + 0.0),
        _ => None,
    });
    let cuts = sorted(limits.chain(taken.iter().copied()).chain([f64::NEG_INFINITY, 0.0, f64::INFINITY]).collect());
    let points = cuts.iter().filter(|cut| cut.is_finite() && taken.binary_search_by(|one| one.total_cmp(cut)).is_err());
    let mut stretches: Vec<_> =
        points.map(|&cut| (cut, cut)).chain(cuts.windows(2).map(|ends| (ends[0], ends[1]))).collect();
    // The nearest to zero come first, and of those the positive ones.
    let distance = |(low, high): &(f64, f64)| (low.abs().min(high.abs()), *low < 0.0);
    stretches.sort_by(|a, b| distance(a).partial_cmp(&distance(b)).unwrap_or(std::cmp::Ordering::Equal));
    let step = divisors(own).reduce(|a, b| least_common_multiple(a, b).unwrap_or(a));
    let question = Question { own, rivals, step };
    let numbers = stretches.iter().map(|&(low, high)| match low == high {
        true => Some(low).filter(|&point| question.is_answer(point)).ok_or(Miss::Empty),
        false => question.between(low, high),
    });
    // A whole number from further away reads better than a fraction.
    let whole = numbers.clone().flatten().find(|number| number.fract() == 0.0);
    let number = whole.map_or_else(|| first_found(numbers), Ok)?;
    json::number(number).map(Witness::Scalar).ok_or_else(Miss::limit)
}

impl Question<'_> {
    fn is_answer(&self, number: f64) -> bool {
        let is_in = |rules: &Rules| rules.iter().all(|rule| meets(number, rule));
        is_in(self.own) && !self.rivals.iter().any(is_in)
    }

    /// Validators that divide in binary disagree about some multiples; a witness must be none of those.
    fn is_beyond_dispute(&self, number: f64) -> bool {
        let mut divisors = self.rivals.iter().chain([self.own]).flat_map(divisors);
        divisors.all(|divisor| is_multiple(number, divisor) == ((number / divisor).fract() == 0.0))
    }

    /// A number strictly between two neighbouring cuts, which are on one side of zero.
    fn between(&self, low: f64, high: f64) -> Result<f64, Miss> {
        let spans = |rules: &Rules| {
            rules.iter().all(|rule| match *rule {
                Rule::Bound { limit, is_upper: true, .. } => high <= limit.0,
                Rule::Bound { limit, .. } => low >= limit.0,
                _ => true,
            })
        };
        let is_implied = |divisor| self.step.is_some_and(|step| is_multiple(step, divisor));
        if !spans(self.own) || self.rivals.iter().any(|rival| spans(rival) && divisors(rival).all(is_implied)) {
            return Err(Miss::Empty);
        }
        let (sign, near, far) = if low < 0.0 { (-1.0, -high, -low) } else { (1.0, low, high) };
        let multiples = |step: f64| {
            let first = (near / step).floor() as i128;
            let nth = move |nth| Decimal::of(step)?.times(first.checked_add(i128::from(nth))?);
            (0..MULTIPLES_TRIED).filter_map(nth).take_while(|&number| number < far)
        };
        let steps = self.step.map_or_else(|| vec![1.0, 0.5, 0.1, 0.001], |step| vec![step]);
        let others = [near * 2.0, near.midpoint(far), near + (far - near) / 7.0, near + 0.123_456_7, near.next_up()];
        let candidates = steps.into_iter().flat_map(multiples).chain(others).filter(|&one| near < one && one < far);
        let mut answers = candidates.map(|number| sign * number).filter(|&number| self.is_answer(number)).peekable();
        let has_tried_all = self.step.map_or(near.next_up() >= far, |step| {
            far / step < LARGEST_EXACT && (far - near) / step < f64::from(MULTIPLES_TRIED - 2)
        });
        if answers.peek().is_none() && has_tried_all {
            return Err(Miss::Empty);
        }
        let undisputed = answers.find(|&number| self.is_beyond_dispute(number));
        undisputed.ok_or_else(|| Miss::Unknown("no number was found that tells the `multipleOf`s apart".into()))
    }
}
