import type { Loose } from '../support/loose';
import type { MaybePromise } from '../support/maybe-async';

/** The factory that hooks are given. It is loosely typed, since its own type depends on theirs. */
export interface AnyFactory {
  insert(name: string, overrides?: Loose): Promise<Loose>;
  insertMany(count: number, name: string, overrides?: Loose): Promise<Loose[]>;
  seed(name: string, attrs?: Loose): Promise<Loose>;
}

export interface BuilderConfig<Table = Loose, Data = Loose, Stored = Loose, Db = Loose> {
  table: Table;
  defaults?: Partial<Data> | ((attrs: Partial<Data>, factory: AnyFactory, db: Db) => MaybePromise<Partial<Data>>);
  /** Gets the defaults with the overrides on top, and returns what to insert. */
  transform?(data: Data, factory: AnyFactory, db: Db): MaybePromise<Partial<Data>>;
  /** Runs after the insert. */
  relations?(record: Stored, attrs: Partial<Data>, factory: AnyFactory, db: Db): unknown;
  /** With `false`, calling the builder only returns the data. `factory.insert` inserts either way. */
  autoInsert?: boolean;
}

export type FactoryBuilder<Config, Data = Loose, Stored = Loose> = Config & {
  (attrs?: Partial<Data>, factory?: AnyFactory): Promise<Stored>;
  /** The data that would be inserted. Pass a factory if the hooks use one. */
  build(attrs?: Partial<Data>, factory?: AnyFactory): Promise<Data>;
};

export type Builders = Record<string, { table: unknown }>;
export type Seeds = Record<string, (attrs: Loose, factory: Loose, db: Loose) => Loose>;

/** For each builder's name, what goes in and what comes out. */
export type Shapes = Record<string, { data: unknown; stored: unknown }>;

export type ShapeOf<B> =
  B extends FactoryBuilder<unknown, infer Data, infer Stored>
    ? { data: Data; stored: Stored }
    : { data: Loose; stored: Loose };

export type OverridesOf<Data> =
  (0 extends 1 & Data ? Record<string, unknown> : Partial<Data>) | ((index: number) => MaybePromise<Partial<Data>>);
