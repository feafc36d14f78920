//! All that is known about validation libraries: what their decorators and tags say, as keywords.

use Rule::*;

use crate::schema::graph::JsonType;

/// The package whose decorators [`DECORATORS`] describes.
pub const DECORATOR_PACKAGE: &str = "class-validator";
/// The property that makes an object type one of typia's tags. Its type has the tag's `kind`, `value` and `schema`.
pub const TAG_PROPERTY: &str = "typia.tag";

#[derive(Clone, Copy)]
pub enum Rule {
    /// It checks nothing that the type does not.
    Nothing,
    /// These keywords, as JSON. An argument can only ask for more.
    Fixed(&'static str),
    /// The same, where no argument asks for more or for less.
    Plain(&'static str),
    /// Each of these keywords has the argument in its place as its value.
    Arguments(&'static [&'static str]),
    /// By the first argument as text, empty where there is none: the keywords.
    Versions(&'static [(&'static str, &'static str)]),
    /// The value is of this type.
    Sort(JsonType),
    /// There is a value, and it is not `null`.
    Defined,
    /// The same, and a string has a character.
    NotEmpty,
    /// The argument is a list of the values, or an enum.
    OneOf,
    NoneOf,
    /// The argument is the value.
    Only,
    /// A regular expression, or its source and its flags.
    Matches,
    /// A text that the string holds.
    Holds,
    Optional,
    /// The property's other decorators hold only at times.
    Condition,
}

/// A decorator of the package that is not here has no keyword.
pub const DECORATORS: &[(&str, Rule)] = &[
    ("Allow", Nothing),
    ("IsDefined", Defined),
    ("IsDate", Defined),
    ("IsInstance", Defined),
    ("ValidateNested", Nothing),
    ("ValidatePromise", Nothing),
    ("IsOptional", Optional),
    ("ValidateIf", Condition),
    ("IsString", Sort(JsonType::String)),
    ("IsNumber", Sort(JsonType::Number)),
    ("IsBoolean", Sort(JsonType::Boolean)),
    ("IsArray", Sort(JsonType::Array)),
    ("IsObject", Sort(JsonType::Object)),
    ("IsInt", Fixed(r#"{ "type": "integer" }"#)),
    ("IsNotEmpty", NotEmpty),
    ("IsEnum", OneOf),
    ("IsIn", OneOf),
    ("IsNotIn", NoneOf),
    ("Equals", Only),
    ("Min", Arguments(&["minimum"])),
    ("Max", Arguments(&["maximum"])),
    ("IsDivisibleBy", Arguments(&["multipleOf"])),
    ("IsPositive", Fixed(r#"{ "exclusiveMinimum": 0 }"#)),
    ("IsNegative", Fixed(r#"{ "exclusiveMaximum": 0 }"#)),
    ("MinLength", Arguments(&["minLength"])),
    ("MaxLength", Arguments(&["maxLength"])),
    ("Length", Arguments(&["minLength", "maxLength"])),
    ("ArrayMinSize", Arguments(&["minItems"])),
    ("ArrayMaxSize", Arguments(&["maxItems"])),
    ("ArrayNotEmpty", Fixed(r#"{ "minItems": 1 }"#)),
    ("ArrayUnique", Fixed(r#"{ "uniqueItems": true }"#)),
    ("IsNotEmptyObject", Fixed(r#"{ "minProperties": 1 }"#)),
    ("Matches", Matches),
    ("Contains", Holds),
    ("IsEmail", Plain(r#"{ "format": "email" }"#)),
    ("IsUrl", Plain(r#"{ "format": "uri" }"#)),
    ("IsFQDN", Plain(r#"{ "format": "hostname" }"#)),
    (
        "IsUUID",
        Versions(&[
            ("", UUID),
            ("all", UUID),
            ("loose", UUID),
            ("1", r#"{ "format": "uuid", "pattern": "^.{14}1" }"#),
            ("2", r#"{ "format": "uuid", "pattern": "^.{14}2" }"#),
            ("3", r#"{ "format": "uuid", "pattern": "^.{14}3" }"#),
            ("4", r#"{ "format": "uuid", "pattern": "^.{14}4" }"#),
            ("5", r#"{ "format": "uuid", "pattern": "^.{14}5" }"#),
            ("6", r#"{ "format": "uuid", "pattern": "^.{14}6" }"#),
            ("7", r#"{ "format": "uuid", "pattern": "^.{14}7" }"#),
            ("8", r#"{ "format": "uuid", "pattern": "^.{14}8" }"#),
        ]),
    ),
    ("IsRFC3339", Fixed(r#"{ "format": "date-time" }"#)),
    ("IsDateString", Fixed(ISO_DATE)),
    ("IsISO8601", Fixed(ISO_DATE)),
    (
        "IsIP",
        Versions(&[
            ("4", r#"{ "format": "ipv4" }"#),
            ("6", r#"{ "format": "ipv6" }"#),
            ("", r#"{ "anyOf": [{ "format": "ipv4" }, { "format": "ipv6" }] }"#),
        ]),
    ),
    ("IsAlpha", Plain(r#"{ "pattern": "^[a-zA-Z]+$" }"#)),
    ("IsAlphanumeric", Plain(r#"{ "pattern": "^[a-zA-Z0-9]+$" }"#)),
    ("IsAscii", Fixed(r#"{ "pattern": "^[\\x00-\\x7F]+$" }"#)),
    ("IsLowercase", Fixed(r#"{ "pattern": "^[^A-Z]*$" }"#)),
    ("IsUppercase", Fixed(r#"{ "pattern": "^[^a-z]*$" }"#)),
    ("IsNumberString", Plain(r#"{ "pattern": "^[+-]?(?:\\d*\\.)?\\d+$" }"#)),
    ("IsBooleanString", Fixed(r#"{ "pattern": "^(?:true|false|1|0)$" }"#)),
    ("IsHexadecimal", Fixed(r#"{ "pattern": "^(?:0[xXhH])?[\\da-fA-F]+$" }"#)),
    ("IsHexColor", Fixed(r#"{ "pattern": "^#?(?:[\\da-fA-F]{3,4}|[\\da-fA-F]{6}|[\\da-fA-F]{8})$" }"#)),
    ("IsMongoId", Fixed(r#"{ "pattern": "^[\\da-fA-F]{24}$" }"#)),
    ("IsMilitaryTime", Fixed(r#"{ "pattern": "^(?:[01]\\d|2[0-3]):?[0-5]\\d$" }"#)),
];

/// A field's own decorator hides those of its group that the field inherits. Nearly all are in one group.
pub fn group_of(name: &str) -> &str {
    match name {
        "IsOptional" | "ValidateIf" => "condition",
        "IsDefined" | "Allow" | "ValidateNested" | "ValidatePromise" => name,
        _ => "check",
    }
}

const UUID: &str = r#"{ "format": "uuid" }"#;
/// A date, with or without a time and a zone, which no one `format` takes.
const ISO_DATE: &str = r#"{ "pattern": "^\\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\\d|3[01])(?:[T ]\\d{2}[\\d:.,]*(?:[zZ]|[+-][\\d:]+)?)?$" }"#;

/// The keys of the options that a decorator takes as its last argument.
pub const DECORATOR_OPTIONS: [&str; 6] = ["each", "message", "groups", "always", "context", "validateIf"];
/// Options about values that JSON does not have.
pub const IDLE_OPTIONS: [&str; 2] = ["allowNaN", "allowInfinity"];

/// By the value of a tag of the kind `type`, its range, which the tag's own `schema` leaves out.
pub const INTEGER_RANGES: &[(&str, i64, i64)] = &[
    ("int8", i8::MIN as i64, i8::MAX as i64),
    ("uint8", 0, u8::MAX as i64),
    ("int16", i16::MIN as i64, i16::MAX as i64),
    ("uint16", 0, u16::MAX as i64),
    ("int32", i32::MIN as i64, i32::MAX as i64),
    ("uint32", 0, u32::MAX as i64),
];
