import { readSql } from '../../seeds/formats/sql';
import { splitSql } from '../../seeds/formats/sql-splitter';
import { fileError } from '../../seeds/formats/text';
import { messageOf, seedbedError } from '../../support/errors';
import { isPlainObject } from '../../support/objects';
import type { Batch, Connection, Row, Script } from '../engine';
import type { Table } from '../schema';
import { readTables } from './catalog';
import { openSqlite, readAll, type Sqlite } from './driver';
import { insertBatches, toBound } from './insert';

function execute(database: Sqlite, sql: string, params: unknown[] = []): Row[] {
  const statement = database.prepare(sql);
  if (statement.reader) return readAll(statement, params);
  statement.run(...params);
  return [];
}

export class SqliteConnection implements Connection {
  readonly engine = 'sqlite' as const;
  private readonly database: Sqlite;
  private catalog: { version: unknown; tables: Table[] } | undefined;

  constructor(
    private readonly rootDir: string,
    private readonly path: string,
  ) {
    this.database = openSqlite(rootDir, path);
  }

  async query(sql: string, params?: unknown): Promise<Row[]> {
    if (isPlainObject(params)) {
      return execute(this.database, sql, [
        Object.fromEntries(Object.entries(params).map(([name, value]) => [name, toBound(value)])),
      ]);
    }
    if (params !== undefined)
      return execute(
        this.database,
        sql,
        [params].flat().map((value) => toBound(value)),
      );
    return (
      splitSql(sql, 'sqlite')
        .map(({ text }) => execute(this.database, text))
        .at(-1) ?? []
    );
  }

  async tables(): Promise<Table[]> {
    const version = this.database.pragma('schema_version', { simple: true });
    if (!this.catalog || this.catalog.version !== version)
      this.catalog = { version, tables: readTables(this.database) };
    return this.catalog.tables;
  }

  async atomically<T>(work: () => Promise<T>): Promise<T> {
    this.database.exec('SAVEPOINT _seedbed');
    try {
      const result = await work();
      this.database.exec('RELEASE _seedbed');
      return result;
    } catch (error) {
      if (this.database.inTransaction) this.database.exec('ROLLBACK TO _seedbed; RELEASE _seedbed');
      throw error;
    }
  }

  async insert(batches: Batch[], returning: boolean): Promise<Row[][]> {
    return insertBatches(this.database, batches, returning);
  }

  /** On a connection of its own, since a dump turns foreign keys off. */
  async runScript(script: Script): Promise<void> {
    const database = openSqlite(this.rootDir, this.path);
    try {
      // A dump makes virtual tables by writing to the schema table.
      database.unsafeMode();
      for (const part of readSql(script, 'sqlite')) {
        if (part.kind !== 'statement' && part.kind !== 'copy') continue;
        try {
          database.exec(part.text);
        } catch (error) {
          throw fileError(script, part.line, messageOf(error));
        }
      }
      if (database.inTransaction) database.exec('COMMIT');
    } finally {
      database.close();
    }
  }

  async assume(): Promise<void> {
    throw seedbedError('database.as needs PostgreSQL, since SQLite has no roles.');
  }

  isOpen(): boolean {
    return this.database.open;
  }

  async close(): Promise<void> {
    this.database.close();
  }
}
