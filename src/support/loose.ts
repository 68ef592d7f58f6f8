/** Users' data whose type they have not declared. `unknown` would force a cast on every read. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Loose = any;
