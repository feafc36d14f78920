//! Every limit of the tool. `docs/limits.md` states them for users, and a test keeps it true.

/// Bytes in one input file.
pub const FILE_BYTES: u64 = 64 * 1024 * 1024;
/// Brackets open at once in TypeScript, and levels in one type or expression.
pub const SYNTAX_DEPTH: usize = 500;
/// Tokens in one unbroken chain, such as `T[][]…` or `a + b + …`.
pub const CHAIN_TOKENS: usize = 250_000;
/// Levels of arrays and objects in a sample, a tsconfig or a JSDoc value.
pub const DATA_DEPTH: usize = 256;
/// Values that a YAML file's aliases may copy.
pub const YAML_ALIAS_VALUES: usize = 1_000_000;
/// Types being evaluated inside each other. One of the compiler's 100 levels takes up to five of ours.
pub const EVALUATION_DEPTH: u32 = 500;
/// Levels of type arguments in a type that a schema holds.
pub const ARGUMENT_DEPTH: u16 = 100;
/// Instances of one generic type on one path from a root.
pub const INSTANCES_ON_A_PATH: u32 = 2_000;
/// Steps of a tail-recursive conditional type.
pub const TAIL_STEPS: u32 = 1_000;
/// Members of a union that is multiplied out from a template literal, an intersection or a spread.
pub const UNION_MEMBERS: usize = 100_000;
/// Elements of a tuple.
pub const TUPLE_ELEMENTS: usize = 10_000;
/// Bytes in a computed string literal type.
pub const STRING_BYTES: usize = 1_000_000;
/// Units of work for one root type: about one for each type made, member listed or pair compared. Every two
/// bytes of source that have been parsed add one.
pub const WORK: u64 = 3_000_000;
/// Pairs of types being compared inside each other. The compiler's 100 leave out unions and aliases.
pub const COMPARISON_DEPTH: usize = 200;
/// Ever larger instances of two generics in one comparison, past which they are taken to go on alike.
pub const GROWING_INSTANCES: usize = 3;
/// Combinations of a type's discriminants that are tried against a union.
pub const DISCRIMINANT_COMBINATIONS: usize = 25;
/// Instances of one conditional type inside each other whose branches inference looks into.
pub const CONDITIONALS_ENTERED: usize = 3;
/// Constraints that are followed from a type parameter, which may lead back to it.
pub const CONSTRAINT_STEPS: usize = 8;
/// Levels of type arguments in which two spellings of one type are recognised.
pub const PROVENANCE_DEPTH: u8 = 4;
/// Levels of a type that has one value. A deeper one is recursive, and has none.
pub const CONSTANT_DEPTH: usize = 16;
/// Object types in a union of values that are searched for subtypes of each other.
pub const SUBTYPE_CANDIDATES: usize = 100;
/// Branches that are followed back from a reference to a value.
pub const FLOW_DEPTH: usize = 10_000;
/// Constants that hold a condition and are looked into, one inside the other. It is the compiler's number.
pub const CONDITION_ALIASES: usize = 5;
/// Steps of one match of a pattern with lookaround or a backreference. Other patterns take linear time.
pub const PATTERN_STEPS: usize = 20_000_000;
/// Groups of a regular expression inside each other.
pub const PATTERN_DEPTH: usize = 250;
/// Errors in the sources of one schema, at which the search for more stops.
pub const SOURCE_ERRORS: usize = 200;
/// Questions that `diff` may ask about one pair of schemas. Each of their keywords allows a hundred more.
pub const DIFF_WORK: u64 = 5_000_000;
/// Steps of one of its searches, for an object, an array or a string.
pub const DIFF_STEPS: usize = 50_000;
/// Questions that it has open inside each other, and references that lead straight to other references.
pub const DIFF_DEPTH: usize = 10_000;
/// Values and bytes of text in a witness.
pub const WITNESS_SIZE: usize = 1_000_000;
/// Levels of arrays and objects in a witness. Common readers of JSON stop at 128.
pub const WITNESS_DEPTH: usize = 120;
/// A schema in the declared layout that is larger raises a warning.
pub const LARGE_OUTPUT_BYTES: usize = 10 * 1024 * 1024;
/// Reports shown for one data file; the rest are counted.
pub const REPORTS_PER_FILE: usize = 10;
/// Source whose parsed form the libraries keep for their next call. Past it, that call starts afresh.
pub const KEPT_SOURCE_BYTES: usize = 64 * 1024 * 1024;
/// The stack of a thread that parses or evaluates. Only the pages that it touches take memory.
pub const STACK_BYTES: usize = 256 * 1024 * 1024;
