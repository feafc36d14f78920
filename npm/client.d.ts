// A pattern may have one wildcard, so `?schema=Order` alone cannot be declared for every name.
declare module "*&typed" {
  const schema: import("gen-schemas").Schema;
  export default schema;
}
