//! Calls: choosing an overload, and inferring its type arguments.

use std::cmp::Reverse;

use super::context::{CallContext, OpenCall};
use super::*;
use crate::syntax::TypeKind;
use crate::types::inference::{Inference, Priority};
use crate::types::relations::Relation;

/// What the place of a call expects of its result.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Place {
    /// It gives candidates of last resort.
    wanted: Option<TypeId>,
    /// It only shapes the literals among the arguments.
    suggested: Option<TypeId>,
}

#[derive(Clone, Copy)]
enum Argument<'a> {
    Written(Node<'a, Expr>),
    /// A part of a spread, or the texts of a tagged template.
    Given(Element<'a>),
}

/// One call of one callee.
struct Invocation<'a> {
    call: Node<'a, Call>,
    env: Env,
    place: Place,
    arguments: Vec<Argument<'a>>,
}

/// An overload with its type arguments, and the types of the arguments that it was given.
struct Attempt<'a> {
    signature: Signature<'a>,
    this: Option<TypeId>,
    arguments: Vec<Element<'a>>,
}

/// Whether the last arguments are matched as one tuple, and not one by one (`getNonArrayRestType`).
fn has_non_array_rest(parameters: &[Element<'_>]) -> bool {
    let rest = &parameters[fixed_start(parameters)..];
    rest.iter().any(|one| one.kind == ElementKind::Spread) || rest.last().is_some_and(|last| !last.is_variable())
}

impl<'a> Evaluator<'a> {
    /// The result of a call or a `new`, by the first overload that takes its arguments (`resolveCall`).
    pub(super) fn call(&mut self, call: Node<'a, Call>, env: Env, expected: Option<Expected>) -> TypeId {
        let callee = self.deeper_type(|this| {
            let wanted = matches!(call.callee.kind, ExprKind::Function(_)).then(|| this.taking_arguments(call, env));
            this.type_of(call.with(&call.syntax.callee), env, wanted.and_then(Expected::of))
        });
        let members = self.members(callee);
        let generics: Vec<_> =
            members.calls.iter().chain(members.constructs).filter(|one| !one.type_params.is_empty()).collect();
        let is_open =
            call.type_arguments.is_empty() && (!generics.is_empty() || matches!(self.kind(callee), Type::Union(_)));
        // A function that is made for its place waits until more is known of that place.
        if is_open
            && Expected::open_call(expected).is_some_and(|outer| self.values.open[outer].is_first_pass)
            && generics.iter().any(|one| {
                matches!(self.kind(one.returns), Type::Shape { .. }) && !self.members(one.returns).calls.is_empty()
            })
            && self.waits_for_second_pass(expected)
        {
            return TypeId::PENDING;
        }
        let place = expected.filter(|_| is_open).map_or_else(Place::default, |expected| self.place_of(expected));
        // It is cached, so that trying several overloads around it does not multiply the work.
        if let Some(&known) = self.values.calls.get(&(call, env, place)) {
            return known;
        }
        let (result, rests_on_loop) = self.provisionally(|this| {
            this.deeper(|this| {
                let invocation = Invocation { call, env, place, arguments: this.spread_arguments(call, env) };
                this.chained(callee, call.optional, |this, callee| {
                    this.map_union(callee, &mut |this, callee| {
                        let signature = or_error!(this.choose_overload(&invocation, callee));
                        this.force(signature.returns)
                    })
                })
            })
        });
        if let (Ok(ty), None) = (result, rests_on_loop) {
            self.values.calls.insert((call, env, place), ty);
        }
        result.unwrap_or_else(|error| error)
    }

    /// The overload that a call takes, with its type arguments (`getResolvedSignature`).
    pub(in crate::types) fn resolved_signature(
        &mut self,
        call: Node<'a, Call>,
        env: Env,
        callee: TypeId,
    ) -> Result<Signature<'a>, TypeId> {
        let arguments = self.spread_arguments(call, env);
        self.choose_overload(&Invocation { call, env, place: Place::default(), arguments }, callee)
    }

    /// A function that is called where it is written has the types of the arguments for its parameters.
    fn taking_arguments(&mut self, call: Node<'a, Call>, env: Env) -> TypeId {
        let arguments = self.spread_arguments(call, env);
        let element = |argument| match argument {
            Argument::Written(argument) => self.list_item(argument, env, None),
            Argument::Given(element) => element,
        };
        let elements: Vec<_> = arguments.into_iter().map(element).collect();
        let all = self.tuple(&elements, false);
        let params = [Parameter { name: "", ty: self.widen_objects(all), optional: false, rest: true }];
        let signature = Signature::plain(self.alloc(&params), TypeId::UNKNOWN);
        self.signed(signature, false)
    }

    fn place_of(&mut self, expected: Expected) -> Place {
        let Some(ty) = expected.ty else { return Place::default() };
        let (known, from_result) =
            if self.has_params(ty) { self.snapshot(expected.call) } else { (Env::EMPTY, Env::EMPTY) };
        let wanted = (!expected.is_pattern).then(|| self.instantiate(ty, known));
        Place { wanted, suggested: Some(self.instantiate(ty, from_result)) }
    }

    /// The arguments, with each tuple that is spread taken apart.
    fn spread_arguments(&mut self, call: Node<'a, Call>, env: Env) -> Vec<Argument<'a>> {
        let texts =
            call.is_tagged.then(|| Element::new(self.builtin("TemplateStringsArray", &[]), ElementKind::Required));
        let mut arguments: Vec<_> = texts.into_iter().map(Argument::Given).collect();
        for argument in call.syntax.arguments.iter().map(|argument| call.with(argument)) {
            if !matches!(argument.kind, ExprKind::Spread(_)) {
                arguments.push(Argument::Written(argument));
                continue;
            }
            let spread = self.list_item(argument, env, Expected::of(TypeId::EMPTY_TUPLE));
            match self.as_elements(spread.ty).filter(|_| spread.kind == ElementKind::Spread) {
                Some((elements, _)) => arguments.extend(elements.iter().copied().map(Argument::Given)),
                None => arguments.push(Argument::Given(spread)),
            }
        }
        arguments
    }

    fn choose_overload(&mut self, invocation: &Invocation<'a>, callee: TypeId) -> Result<Signature<'a>, TypeId> {
        let (call, members) = (invocation.call, self.members(callee));
        let signatures = if call.is_new && !members.constructs.is_empty() { members.constructs } else { members.calls };
        match (members.errors.first(), self.kind(callee)) {
            _ if !signatures.is_empty() => {}
            (Some(&error), _) => return Err(error),
            (_, Type::Any) => return Ok(Signature::plain(&[], callee)),
            (_, Type::Instance { symbol, .. }) if self.is_builtin(symbol, "Function") => {
                return Ok(Signature::plain(&[], TypeId::ANY));
            }
            _ => {}
        }
        if call.is_new && members.constructs.is_empty() && !signatures.is_empty() {
            return Ok(Signature::plain(&[], TypeId::ANY));
        }
        let candidates = self.candidates(invocation, signatures);
        let mut assignable = None;
        for (index, signature) in candidates.iter().enumerate() {
            // The code is taken to compile, so the last one needs no check where no other fits.
            let is_trusted = index + 1 == candidates.len() && assignable.is_none();
            let attempt = match self.attempt(invocation, signature, is_trusted) {
                Err(_) if assignable.is_some() => continue,
                attempt => attempt?,
            };
            let Some(attempt) = attempt else { continue };
            // An overload that takes the arguments without the help of `any` goes before an earlier one that needs it.
            let is_only = is_trusted || candidates.len() == 1;
            if is_only || self.is_applicable(&attempt, Relation::Subtype)? {
                return Ok(attempt.signature);
            }
            if assignable.is_none() && self.is_applicable(&attempt, Relation::Assignable)? {
                assignable = Some(attempt.signature);
            }
        }
        let what = Unsupported::Construct("this call: no signature accepts its arguments");
        assignable.ok_or_else(|| self.unsupported(what, call.at(call.callee.span)))
    }

    /// The overloads that take as many arguments and type arguments as there are, in the order in which they are tried.
    /// The compiler has `reorderCandidates`.
    fn candidates(&mut self, invocation: &Invocation<'a>, signatures: &[Signature<'a>]) -> Vec<Signature<'a>> {
        let Invocation { call, env, arguments, .. } = invocation;
        let type_arguments = self.eval_all(call.file, &call.syntax.type_arguments, *env);
        let is_variable =
            |argument: &Argument<'a>| matches!(argument, Argument::Given(element) if element.is_variable());
        let mut candidates = Vec::new();
        for generic in signatures {
            let signature = if type_arguments.is_empty() {
                Some(*generic)
            } else {
                self.apply_type_arguments(generic, &type_arguments)
            };
            let Some(signature) = signature else { continue };
            let fits = signatures.len() == 1 || {
                let parameters = self.parameter_elements(&signature);
                let (needed, is_bounded) =
                    (self.required_count(&parameters), fixed_start(&parameters) == parameters.len());
                let takes_count = match arguments.iter().position(is_variable) {
                    Some(spread) => spread >= needed && (!is_bounded || spread < parameters.len()),
                    None => needed <= arguments.len() && (!is_bounded || arguments.len() <= parameters.len()),
                };
                takes_count && self.meets_constraints(generic, &type_arguments) != Ok(false)
            };
            if fits {
                candidates.push(signature);
            }
        }
        // Those that take a literal come first, and then those of a later declaration of their interface.
        let takes_literal = |signature: &Signature<'a>| {
            let params = signature.node.map_or(&[][..], |node| &node.syntax.params);
            params
                .iter()
                .any(|param| matches!(param.annotation.as_ref().map(|ty| &ty.kind), Some(TypeKind::Literal(_))))
        };
        candidates.sort_by_cached_key(|signature| {
            Reverse(if takes_literal(signature) { u8::MAX } else { signature.declaration })
        });
        candidates
    }

    fn meets_constraints(&mut self, signature: &Signature<'a>, arguments: &[TypeId]) -> Verdict {
        let substitution = self.substitution(signature.type_params, arguments);
        signature.type_params.iter().zip(arguments).try_all(|(&param, &argument)| {
            let constraint =
                self.constraint(param).map_or(TypeId::UNKNOWN, |constraint| self.instantiate(constraint, substitution));
            Ok(self.has_params(constraint) || self.assignable(argument, constraint)?)
        })
    }

    /// `None` where the arguments other than callbacks rule the overload out.
    fn attempt(
        &mut self,
        invocation: &Invocation<'a>,
        signature: &Signature<'a>,
        is_trusted: bool,
    ) -> Result<Option<Attempt<'a>>, TypeId> {
        if is_trusted && signature.type_params.is_empty() {
            return Ok(Some(Attempt { signature: *signature, this: None, arguments: Vec::new() }));
        }
        let mut inference = Inference::of_signature(signature);
        inference.trusts_arguments = is_trusted;
        let from_result = self.infer_from_place(&mut inference, signature, invocation.place);
        let open = OpenCall {
            inference,
            from_result,
            returns: signature.returns,
            is_first_pass: true,
            has_waited: false,
            carried: Vec::new(),
        };
        self.values.open.push(open);
        let attempt = self.both_passes(invocation, signature, self.values.open.len() - 1);
        self.values.open.pop();
        attempt
    }

    fn both_passes(
        &mut self,
        invocation: &Invocation<'a>,
        signature: &Signature<'a>,
        open: usize,
    ) -> Result<Option<Attempt<'a>>, TypeId> {
        let is_trusted = self.values.open[open].inference.trusts_arguments;
        let mut attempt = self.infer_from_arguments(invocation, signature, open)?;
        if self.values.open[open].has_waited {
            if !is_trusted {
                attempt.signature = self.inferred_signature(signature, open, None);
                if !self.is_applicable(&attempt, Relation::Assignable)? {
                    return Ok(None);
                }
            }
            self.values.open[open].is_first_pass = false;
            attempt = self.infer_from_arguments(invocation, signature, open)?;
        }
        let site = invocation.call.at(invocation.call.callee.span);
        attempt.signature = self.inferred_signature(signature, open, Some(site));
        // A constraint that the arguments do not fit either cannot be what the compiler chose.
        if is_trusted
            && self.values.open[open].inference.has_fallen_back
            && self.is_applicable(&attempt, Relation::Assignable) != Ok(true)
        {
            self.values.open[open].inference.keep_candidates();
            attempt.signature = self.inferred_signature(signature, open, Some(site));
        }
        let carried = std::mem::take(&mut self.values.open[open].carried);
        attempt.signature.returns = self.with_type_params(attempt.signature.returns, &carried);
        Ok(Some(attempt))
    }

    /// The signature with the type arguments so far. `site` is for those that nothing was found for.
    fn inferred_signature(&mut self, signature: &Signature<'a>, open: usize, site: Option<Site>) -> Signature<'a> {
        let mut values = self.with_inference(open, Self::chosen_arguments);
        for (index, value) in values.iter_mut().enumerate() {
            let has_default =
                self.param_scope(signature.type_params[index]).is_some_and(|(param, _)| param.default.is_some());
            if let Some(site) = site.filter(|site| self.is_own_file(site.file) || self.is_javascript(site.file))
                && *value == TypeId::UNKNOWN
                && !has_default
                && !self.values.open[open].inference.slots[index].has_candidates()
            {
                *value = if self.is_javascript(site.file) { TypeId::ANY } else { self.intern(Type::Uninferred(site)) };
            }
        }
        self.instantiate_signature(signature, &values)
    }

    /// Lays what the call's place expects over its result, and returns what that suggests for the type parameters.
    fn infer_from_place(&mut self, inference: &mut Inference, signature: &Signature<'a>, place: Place) -> Env {
        // The place is only a hint, so what is wrong with it is no fault of the call.
        if let Some(wanted) = place.wanted {
            let _ = self.infer_with(inference, wanted, signature.returns, Priority::RESULT);
        }
        let mut suggestions = Inference::of_signature(signature);
        suggestions.keep_candidates();
        if let Some(suggested) = place.suggested {
            let _ = self.infer(&mut suggestions, suggested, signature.returns);
        }
        self.known_arguments(&mut suggestions, None)
    }

    fn infer_from_arguments(
        &mut self,
        invocation: &Invocation<'a>,
        signature: &Signature<'a>,
        open: usize,
    ) -> Result<Attempt<'a>, TypeId> {
        let Invocation { call, env, arguments, .. } = invocation;
        let infer = |this: &mut Self, source, pattern| {
            this.with_inference(open, |this, inference| this.infer(inference, source, pattern))
        };
        let parameters = self.parameter_elements(signature);
        let is_gathered = has_non_array_rest(&parameters);
        let single = if is_gathered { fixed_start(&parameters).min(arguments.len()) } else { arguments.len() };
        let rest = is_gathered.then(|| self.elements_from(&parameters, parameters.len()));
        let resolved_rest = rest.map(|rest| self.resolve(rest));
        for slot in self.values.open[open].inference.slots.iter_mut().filter(|slot| Some(slot.param) == resolved_rest) {
            slot.arity = Some(arguments.len() - single);
        }
        let this = match (signature.this, &call.syntax.callee.kind) {
            (Some(_), ExprKind::Member { object, .. }) => {
                Some(self.type_of(call.with(object), *env, None)).map(|this| self.non_nullish(this))
            }
            _ => None,
        };
        this.zip(signature.this).into_iter().try_for_each(|(this, wanted)| infer(self, this, wanted))?;
        let mut types = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let wanted = match rest.filter(|_| position >= single) {
                Some(rest) => {
                    let (key, lists) = (self.number((position - single) as f64), self.leaves(rest));
                    self.expected_at(&lists, key).or_else(|| Some(self.indexed(rest, key)))
                }
                None => self.element_at(&parameters, position),
            };
            let is_const = position >= single && rest.is_some_and(|rest| self.is_const_param(rest));
            let expected = Some(Expected { ty: wanted, is_const, is_pattern: false, call: CallContext::Open(open) });
            let mut element = match *argument {
                Argument::Written(argument) => {
                    Element::new(self.type_of(argument, *env, expected), ElementKind::Required)
                }
                Argument::Given(element) => element,
            };
            if position >= single {
                let keeps = wanted.is_some_and(|wanted| self.has_primitive_constraint(wanted));
                element.ty = if keeps { self.regular(element.ty) } else { self.place_literal(element.ty, expected) };
            } else if let Some(wanted) = wanted {
                if self.widen_literals(element.ty) != element.ty && self.keeps_literal(element.ty, expected) {
                    element.ty = self.regular(element.ty);
                }
                let (offered, whole) = (self.element_read(element), self.without_undefined(wanted));
                let whole = self.resolve(whole);
                for slot in &mut self.values.open[open].inference.slots {
                    slot.is_parameter |= slot.param == whole;
                }
                infer(self, offered, wanted)?;
            }
            types.push(element);
        }
        if let Some(rest) = rest {
            let is_readonly = self.is_const_param(rest) && !self.wants_mutable_list(Expected::of(rest));
            let gathered = self.tuple(&types[single..], is_readonly);
            infer(self, gathered, rest)?;
        }
        Ok(Attempt { signature: *signature, this, arguments: types })
    }

    fn is_applicable(&mut self, attempt: &Attempt<'a>, relation: Relation) -> Verdict {
        let parameters = self.parameter_elements(&attempt.signature);
        let takes = |this: &mut Self, offered, wanted| {
            Ok(this.related(offered, wanted, relation)? && !this.has_excess_property(offered, wanted))
        };
        let is_spread = attempt.arguments.iter().any(Element::is_variable);
        let is_bounded = fixed_start(&parameters) == parameters.len();
        let is_gathered = has_non_array_rest(&parameters);
        let single =
            if is_gathered { fixed_start(&parameters).min(attempt.arguments.len()) } else { attempt.arguments.len() };
        let takes_rest = |this: &mut Self| {
            let (offered, wanted) =
                (this.tuple(&attempt.arguments[single..], false), this.elements_from(&parameters, parameters.len()));
            takes(this, offered, wanted)
        };
        // A generic rest parameter has its length only now.
        Ok((is_spread
            || (self.required_count(&parameters) <= attempt.arguments.len()
                && (!is_bounded || attempt.arguments.len() <= parameters.len())))
            && attempt
                .this
                .zip(attempt.signature.this)
                .into_iter()
                .try_all(|(this, wanted)| Ok(wanted == TypeId::VOID || takes(self, this, wanted)?))?
            && attempt.arguments[..single].iter().enumerate().try_all(|(position, &argument)| {
                let offered = self.element_read(argument);
                self.element_at(&parameters, position).into_iter().try_all(|wanted| takes(self, offered, wanted))
            })?
            && (!is_gathered || takes_rest(self)?))
    }
}
