//! A backtracking matcher with a budget. No crate has both that and JavaScript's rules for captures and lookbehind.
//!
//! It remembers each branch that it has taken at each position, and never takes one twice. That makes it linear in the
//! text, but for two things: each lookaround starts afresh, and with a backreference nothing can be remembered.

use std::ops::Range;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange, Look};
use rustc_hash::FxHashMap;

use super::{Direction, Node, OverBudget};
use crate::diagnostics::limits::PATTERN_STEPS;

/// In a slot that holds no position.
const UNSET: usize = usize::MAX;

pub struct Program {
    instructions: Vec<Instruction>,
    /// Positions that a match keeps: the two ends of each group, and where each loop's current iteration began.
    slot_count: usize,
    /// The slot of each group's start. That of its end follows it.
    group_slots: FxHashMap<usize, usize>,
    pub has_backreference: bool,
}

enum Instruction {
    Take(ClassUnicode, Direction),
    Assert(Look),
    /// Goes on, and on failure comes back to try this address.
    Branch(usize),
    Jump(usize),
    Save(usize),
    Clear(Range<usize>),
    /// The body follows, up to its own `Match`.
    Lookaround {
        is_negated: bool,
        end: usize,
    },
    Backreference {
        groups: Vec<usize>,
        ignores_case: bool,
        direction: Direction,
    },
    EnterLoop(Loop),
    /// Chooses between the body, which follows, and `exit`.
    LoopHead {
        of: Loop,
        exit: usize,
    },
    LoopTail {
        of: Loop,
        head: usize,
        start_slot: usize,
    },
    LeaveLoop(Loop),
    Match,
}

#[derive(Clone, Copy)]
struct Loop {
    min: u64,
    max: Option<u64>,
    is_greedy: bool,
}

impl Loop {
    /// How many values its counter takes. Without a maximum, counting stops at the minimum.
    fn radix(self) -> u64 {
        self.max.unwrap_or(self.min) + 1
    }
}

impl Program {
    pub fn new(tree: &Node) -> Result<Self, String> {
        let mut program = Self {
            instructions: Vec::new(),
            slot_count: 0,
            group_slots: FxHashMap::default(),
            has_backreference: false,
        };
        program.add(tree, Direction::Forward, 1).ok_or("its nested counts are too large")?;
        program.instructions.push(Instruction::Match);
        Ok(program)
    }

    /// Returns its address, so that it can be replaced once its targets are known.
    fn placeholder(&mut self) -> usize {
        self.instructions.push(Instruction::Match);
        self.instructions.len() - 1
    }

    /// `combinations` is how many values the counters of the loops around take together.
    fn add(&mut self, node: &Node, direction: Direction, combinations: u64) -> Option<()> {
        match node {
            Node::Set(set) => self.instructions.push(Instruction::Take(set.clone(), direction)),
            Node::Assert(look) => self.instructions.push(Instruction::Assert(*look)),
            Node::Sequence(parts) => {
                for at in 0..parts.len() {
                    let at = if direction == Direction::Forward { at } else { parts.len() - 1 - at };
                    self.add(&parts[at], direction, combinations)?;
                }
            }
            Node::Choice(choices) => {
                let ((last, others), mut jumps) = (choices.split_last()?, Vec::new());
                for choice in others {
                    let branch = self.placeholder();
                    self.add(choice, direction, combinations)?;
                    jumps.push(self.placeholder());
                    self.instructions[branch] = Instruction::Branch(self.instructions.len());
                }
                self.add(last, direction, combinations)?;
                for jump in jumps {
                    self.instructions[jump] = Instruction::Jump(self.instructions.len());
                }
            }
            &Node::Repeat { ref body, min, max, is_greedy } => {
                let (of, start_slot) = (Loop { min: min.into(), max: max.map(u64::from), is_greedy }, self.slot_count);
                self.slot_count += 1;
                self.instructions.push(Instruction::EnterLoop(of));
                let head = self.placeholder();
                self.instructions.push(Instruction::Save(start_slot));
                let clear = self.placeholder();
                self.add(body, direction, combinations.checked_mul(of.radix())?)?;
                self.instructions[clear] = Instruction::Clear(start_slot + 1..self.slot_count);
                self.instructions.push(Instruction::LoopTail { of, head, start_slot });
                self.instructions[head] = Instruction::LoopHead { of, exit: self.instructions.len() };
                self.instructions.push(Instruction::LeaveLoop(of));
            }
            &Node::Lookaround { ref body, direction, is_negated } => {
                let start = self.placeholder();
                self.add(body, direction, 1)?;
                self.instructions.push(Instruction::Match);
                self.instructions[start] = Instruction::Lookaround { is_negated, end: self.instructions.len() };
            }
            Node::Capture(group, body) => {
                let (start, end) = (self.slot_count, self.slot_count + 1);
                self.slot_count += 2;
                self.group_slots.insert(*group, start);
                let (first, second) = if direction == Direction::Forward { (start, end) } else { (end, start) };
                self.instructions.push(Instruction::Save(first));
                self.add(body, direction, combinations)?;
                self.instructions.push(Instruction::Save(second));
            }
            &Node::Backreference { ref groups, ignores_case } => {
                self.has_backreference = true;
                self.instructions.push(Instruction::Backreference { groups: groups.clone(), ignores_case, direction });
            }
        }
        Some(())
    }

    pub fn is_match(&self, text: &str) -> Result<bool, OverBudget> {
        let mut search =
            Search { program: self, text, slots: vec![UNSET; self.slot_count], undo: Vec::new(), steps: 0 };
        let is_anchored = matches!(self.instructions[0], Instruction::Assert(Look::Start));
        let starts = (0..=if is_anchored { 0 } else { text.len() }).filter(|&start| text.is_char_boundary(start));
        let mut taken = Taken::default();
        for start in starts {
            if search.run(0, start, &mut taken)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

#[derive(Clone, Copy)]
struct State {
    address: usize,
    position: usize,
    /// The counters of the open loops, as the digits of one number. The innermost is the last.
    counters: u64,
}

/// The states in which a branch was taken, with one bit for each position.
#[derive(Default)]
struct Taken(FxHashMap<(usize, u64, usize), u64>);

impl Taken {
    /// Returns whether the state is new.
    fn insert(&mut self, State { address, position, counters }: State) -> bool {
        let (bits, bit) = (self.0.entry((address, counters, position / 64)).or_default(), 1 << (position % 64));
        std::mem::replace(bits, *bits | bit) & bit == 0
    }
}

struct Search<'s> {
    program: &'s Program,
    text: &'s str,
    slots: Vec<usize>,
    /// Each slot that was changed, with what it held.
    undo: Vec<(usize, usize)>,
    steps: usize,
}

impl Search<'_> {
    /// Whether the instructions from `address` on reach a `Match`. A failure leaves the slots as they were.
    fn run(&mut self, address: usize, position: usize, taken: &mut Taken) -> Result<bool, OverBudget> {
        let (program, undo_at_start) = (self.program, self.undo.len());
        let (mut state, mut alternatives) = (State { address, position, counters: 0 }, Vec::new());
        loop {
            self.steps += 1;
            if self.steps > PATTERN_STEPS {
                return Err(OverBudget);
            }
            let next = State { address: state.address + 1, ..state };
            let at = |address| State { address, ..state };
            let mut branch = |first, second| {
                let is_new = program.has_backreference || taken.insert(state);
                if is_new {
                    alternatives.push((second, self.undo.len()));
                }
                is_new.then_some(first)
            };
            let following = match program.instructions[state.address] {
                Instruction::Match => return Ok(true),
                Instruction::Take(ref set, direction) => self
                    .read(state.position, direction)
                    .filter(|(c, _)| contains(set, *c))
                    .map(|(_, position)| State { position, ..next }),
                Instruction::Assert(look) => self.holds(look, state.position).then_some(next),
                Instruction::Branch(other) => branch(next, at(other)),
                Instruction::Jump(target) => Some(at(target)),
                Instruction::Save(slot) => {
                    self.set(slot, state.position);
                    Some(next)
                }
                Instruction::Clear(ref slots) => {
                    self.steps += slots.len();
                    for slot in slots.clone() {
                        self.set(slot, UNSET);
                    }
                    Some(next)
                }
                Instruction::Lookaround { is_negated, end } => {
                    let is_found = self.run(next.address, state.position, &mut Taken::default())?;
                    (is_found != is_negated).then_some(at(end))
                }
                Instruction::Backreference { ref groups, ignores_case, direction } => self
                    .repeat_capture(groups, ignores_case, direction, state.position)
                    .map(|position| State { position, ..next }),
                Instruction::EnterLoop(of) => Some(State { counters: state.counters * of.radix(), ..next }),
                Instruction::LoopHead { of, exit } => match state.counters % of.radix() {
                    count if count < of.min => Some(next),
                    count if Some(count) == of.max => Some(at(exit)),
                    _ if of.is_greedy => branch(next, at(exit)),
                    _ => branch(at(exit), next),
                },
                Instruction::LoopTail { of, head, start_slot } => {
                    let count = state.counters % of.radix();
                    // An optional iteration that takes nothing fails.
                    let is_empty = count >= of.min && self.slots[start_slot] == state.position;
                    (!is_empty)
                        .then_some(State { counters: state.counters + u64::from(count + 1 < of.radix()), ..at(head) })
                }
                Instruction::LeaveLoop(of) => Some(State { counters: state.counters / of.radix(), ..next }),
            };
            state = match following {
                Some(following) => following,
                None => {
                    let Some((alternative, undo_length)) = alternatives.pop() else {
                        self.undo_to(undo_at_start);
                        return Ok(false);
                    };
                    self.undo_to(undo_length);
                    alternative
                }
            };
        }
    }

    fn set(&mut self, slot: usize, position: usize) {
        self.undo.push((slot, std::mem::replace(&mut self.slots[slot], position)));
    }

    fn undo_to(&mut self, length: usize) {
        for (slot, position) in self.undo.drain(length..).rev() {
            self.slots[slot] = position;
        }
    }

    /// The next character, and the position past it.
    fn read(&self, position: usize, direction: Direction) -> Option<(char, usize)> {
        match direction {
            Direction::Forward => self.text[position..].chars().next().map(|c| (c, position + c.len_utf8())),
            Direction::Backward => self.text[..position].chars().next_back().map(|c| (c, position - c.len_utf8())),
        }
    }

    fn holds(&self, look: Look, position: usize) -> bool {
        let [before, after] = [Direction::Backward, Direction::Forward].map(|side| Some(self.read(position, side)?.0));
        let is_word = |c: Option<char>| c.is_some_and(|c| c.is_ascii_alphanumeric() || c == '_');
        let ends_line = |c| matches!(c, None | Some('\n' | '\r' | '\u{2028}' | '\u{2029}'));
        match look {
            Look::Start => before.is_none(),
            Look::End => after.is_none(),
            Look::StartLF => ends_line(before),
            Look::EndLF => ends_line(after),
            Look::WordAscii => is_word(before) != is_word(after),
            _ => is_word(before) == is_word(after),
        }
    }

    /// The position past a second copy of what the group has captured. A group that took no part has captured "".
    fn repeat_capture(
        &mut self,
        groups: &[usize],
        ignores_case: bool,
        direction: Direction,
        mut position: usize,
    ) -> Option<usize> {
        let slots = groups.iter().filter_map(|group| self.program.group_slots.get(group));
        let captured = slots.filter_map(|&slot| self.text.get(self.slots[slot]..self.slots[slot + 1])).next();
        let mut rest = captured.unwrap_or_default().chars();
        while let Some(wanted) = if direction == Direction::Forward { rest.next() } else { rest.next_back() } {
            self.steps += 1;
            let (found, past) = self.read(position, direction)?;
            if found != wanted && !(ignores_case && is_other_case(found, wanted)) {
                return None;
            }
            position = past;
        }
        Some(position)
    }
}

fn contains(set: &ClassUnicode, c: char) -> bool {
    let ranges = set.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < c)).is_some_and(|range| range.start() <= c)
}

fn is_other_case(one: char, other: char) -> bool {
    let mut cases = ClassUnicode::new([ClassUnicodeRange::new(one, one)]);
    cases.case_fold_simple();
    contains(&cases, other)
}
