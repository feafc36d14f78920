// String formats, with the borders that `samples/formats.rs` draws. Each takes time in proportion to its text.

export function int32Format(value: number): boolean {
  return (value | 0) === value;
}

export function int64Format(value: number): boolean {
  return Number.isInteger(value);
}

export function dateFormat(text: string): boolean {
  if (!/^\d{4}-\d\d-\d\d$/.test(text)) return false;
  const year = Number(text.slice(0, 4));
  const month = Number(text.slice(5, 7));
  const day = Number(text.slice(8));
  const isLeapYear = year % (year % 100 === 0 ? 400 : 4) === 0;
  const last = month === 2 ? (isLeapYear ? 29 : 28) : [4, 6, 9, 11].includes(month) ? 30 : 31;
  return month >= 1 && month <= 12 && day >= 1 && day <= last;
}

export function clockFits(text: string, needsZone: boolean): boolean {
  const parts = /^(\d\d):(\d\d):(\d\d)(?:\.\d+)?([Zz]|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?$/.exec(text);
  if (!parts || (needsZone && !parts[4])) return false;
  const hour = Number(parts[1]);
  const minute = Number(parts[2]);
  const second = Number(parts[3]);
  if (hour < 24 && minute < 60 && second < 60) return true;
  const sign = parts[5] === "-" ? -1 : 1;
  const utcMinute = minute - sign * Number(parts[7] ?? 0);
  const utcHour = hour - sign * Number(parts[6] ?? 0) - (utcMinute < 0 ? 1 : 0);
  return (utcHour === 23 || utcHour === -1) && (utcMinute === 59 || utcMinute === -1) && second <= 60;
}

export function timeFormat(text: string): boolean {
  return clockFits(text, true);
}

export function isoTimeFormat(text: string): boolean {
  return clockFits(text, false);
}

export function dateTimeFormat(text: string): boolean {
  // What `toISOString` gives, on a day that every month has.
  if (/^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?Z$/.test(text))
    return true;
  return /^.{10}[Tt\s]/.test(text) && dateFormat(text.slice(0, 10)) && clockFits(text.slice(11), true);
}

export function isoDateTimeFormat(text: string): boolean {
  return /^.{10}[Tt\s]/.test(text) && dateFormat(text.slice(0, 10)) && clockFits(text.slice(11), false);
}

export function durationFormat(text: string): boolean {
  return /^P(?:\d+W|(?=.)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?=.)(?:\d+H)?(?:\d+M)?(?:\d+S)?)?)$/.test(text);
}

export function emailFormat(text: string): boolean {
  return (
    /^[\w!#$%&'*+/=?^`{|}~-][\w!#$%&'*+/=?^`{|}~.-]*@[A-Za-z\d][A-Za-z\d-]*\.[A-Za-z\d.-]*[A-Za-z\d]$/.test(text) &&
    !/\.[.@]|@.*(?:-\.|\.-)/.test(text)
  );
}

export function hostnameFormat(text: string): boolean {
  const name = text.endsWith(".") ? text.slice(0, -1) : text;
  return (
    name.length <= 253 &&
    name.split(".").every((label) => /^(?!-)[A-Za-z\d-]{1,63}$/.test(label) && !label.endsWith("-"))
  );
}

export function ipv4Format(text: string): boolean {
  const octets = text.split(".");
  return octets.length === 4 && octets.every((octet) => /^(?:0|[1-9]\d{0,2})$/.test(octet) && Number(octet) < 256);
}

export function ipv6Format(text: string): boolean {
  const last = text.slice(text.lastIndexOf(":") + 1);
  const halves = (ipv4Format(last) ? `${text.slice(0, -last.length)}0:0` : text).split("::");
  const groups = halves.flatMap((half) => (half === "" ? [] : half.split(":")));
  const hasRoom = halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8;
  return hasRoom && groups.every((group) => /^[\dA-Fa-f]{1,4}$/.test(group));
}

export function escapesAreWhole(text: string): boolean {
  return !/%(?![\dA-Fa-f]{2})/.test(text);
}

export function uriFits(text: string, isReference: boolean): boolean {
  const scheme = /^[A-Za-z][A-Za-z\d+.-]*:/.exec(text)?.[0] ?? "";
  let rest = text.slice(scheme.length);
  if (!isReference && (scheme === "" || /^(?:[?#]|$)/.test(rest))) return false;
  const [authority, address = ""] =
    /^\/\/?(?:[\w.~!$&'()*+,;=%:-]*@)?\[([^\]?#]*)\](?::\d*)?(?=[/?#]|$)/.exec(rest) ?? [];
  if (authority && (ipv6Format(address) || /^[Vv][\dA-Fa-f]+\.[\w.~!$&'()*+,;=:-]+$/.test(address))) {
    rest = rest.slice(authority.length);
  }
  const allowed = /^[\w.~!$&'()*+,;=%:@/?"-]*(?:#[\w.~!$&'()*+,;=%:@/?"-]*)?$/;
  return escapesAreWhole(text) && allowed.test(rest) && (isReference || !rest.includes('"'));
}

export function uriFormat(text: string): boolean {
  return uriFits(text, false);
}

export function uriReferenceFormat(text: string): boolean {
  return uriFits(text, true);
}

export function uriTemplateFormat(text: string): boolean {
  const literals = text.replace(/\{[+#./;?&=,!@|]?([^{}]*)\}/g, (whole, variables: string) =>
    variables.split(",").every((variable) => /^[\w%]+(?:\*|:[1-9]\d{0,3})?$/.test(variable)) ? "" : whole,
  );
  return escapesAreWhole(text) && /^[!-\uffff]*$/.test(literals) && !/["'<>\\^`{|}]/.test(literals);
}

export function publicHostFits(host: string): boolean {
  if (ipv4Format(host)) {
    const [first = 0, , , last = 0] = host.split(".").map(Number);
    const isPrivate = /^(?:10|127|169\.254|192\.168|172\.(?:1[6-9]|2\d|3[01]))\./.test(host);
    return first >= 1 && first < 224 && last >= 1 && last < 255 && !isPrivate;
  }
  const dot = host.lastIndexOf(".");
  const words = host.slice(0, Math.max(dot, 0)).split(/[.-]/);
  return (
    words.every((word) => /^[A-Za-z\d\u00a1-\uffff]+$/u.test(word)) &&
    /^[A-Za-z\u00a1-\uffff]{2,}$/u.test(host.slice(dot + 1))
  );
}

export function urlFormat(text: string): boolean {
  const scheme = /^(?:https?|ftp):\/\//i.exec(text)?.[0];
  if (!scheme) return false;
  const rest = text.slice(scheme.length);
  const firstSpace = rest.search(/\s/);
  const lastSpace = firstSpace < 0 ? -1 : rest.replace(/\s/g, " ").lastIndexOf(" ");
  // The host follows the scheme or any `@`, since a user name may hold anything but white space.
  for (const match of rest.matchAll(/(?:^|(?!^)@)([^/:@]*)(?::\d{2,5})?(?=\/|$)/g)) {
    const start = match.index ?? 0;
    const spacesAreInHost = firstSpace < 0 || (firstSpace >= start && lastSpace < start + match[0].length);
    if (spacesAreInHost && publicHostFits(match[1] ?? "")) return true;
  }
  return false;
}

export function uuidFormat(text: string): boolean {
  return /^(?:urn:uuid:)?[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}$/i.test(text);
}

export function pointerFormat(text: string): boolean {
  return (text === "" || text.startsWith("/")) && !/~(?![01])/.test(text);
}

export function pointerFragmentFormat(text: string): boolean {
  return /^#[\w.~!$&'()*+,;=%:@/-]*$/.test(text) && escapesAreWhole(text) && pointerFormat(text.slice(1));
}

export function relativePointerFormat(text: string): boolean {
  const steps = /^(?:0|[1-9]\d*)/.exec(text)?.[0];
  return steps !== undefined && (text.slice(steps.length) === "#" || pointerFormat(text.slice(steps.length)));
}

export function regexFormat(text: string): boolean {
  try {
    RegExp(text);
    return !/[^\\]\\Z/.test(text);
  } catch {
    return false;
  }
}

/** One good line is enough, and an empty one is good. */
export function byteFormat(text: string): boolean {
  return text.split(/[\n\r\u2028\u2029]/).some((line) => line.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(line));
}
