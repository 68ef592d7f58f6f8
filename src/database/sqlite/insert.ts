import { types } from 'node:util';
import { codeOf, messageOf } from '../../support/errors';
import type { Batch, Row } from '../engine';
import { rowError } from '../row-error';
import { quoteName, type Column, type ForeignKey } from '../schema';
import { toJsonText } from '../values';
import { readAll, type Sqlite, type Statement } from './driver';

/** A value as better-sqlite3 takes it. It would bind 1 as 1.0, which shows in a text column. */
export function toBound(value: unknown, column?: Column): unknown {
  if (value === null || value === undefined) return null;
  if (column?.kind === 'json') return toJsonText(value);
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return BigInt(value as number);
  if (typeof value !== 'object') return value;
  if (types.isUint8Array(value)) return Buffer.from(value);
  if (!types.isDate(value)) return toJsonText(value);
  return column?.kind === 'integer'
    ? BigInt(+value)
    : value.toISOString().slice(0, column?.kind === 'date' ? 10 : undefined);
}

/** SQLite does not say which key failed, or for which row. */
function findOrphan(
  database: Sqlite,
  { table, rows }: Batch,
  from: number,
  to: number,
): { index: number; key: ForeignKey } | undefined {
  for (const key of table.foreignKeys) {
    const parent = database.prepare(
      `SELECT 1 FROM ${key.target} WHERE ${key.targetColumns.map((name) => `${quoteName(name)} = ?`).join(' AND ')}`,
    );
    for (let index = from; index < to; index++) {
      const values = key.columns.map((name) => toBound(rows[index]?.[name]));
      if (!values.includes(null) && parent.all(...values).length === 0) return { index, key };
    }
  }
  return undefined;
}

function explain(database: Sqlite, batch: Batch, index: number, error: unknown): Error {
  const { table } = batch;
  const message = messageOf(error);
  const subjects = message.split(/: |, | column /);
  const columns =
    codeOf(error) === 'SQLITE_CONSTRAINT_FOREIGNKEY'
      ? findOrphan(database, batch, index, index + 1)?.key.columns
      : table.checks.find(({ name }) => message.endsWith(`: ${name}`))?.columns;
  const mentioned = table.columns.map(({ name }) => name).filter((name) => subjects.includes(`${table.name}.${name}`));
  return rowError(batch, index, columns ?? mentioned, message);
}

function insertBatch(database: Sqlite, batch: Batch, returning: boolean): Row[] {
  const { table } = batch;
  const statements = new Map<string, Statement>();
  return batch.rows.flatMap((row, index) => {
    const columns = table.columns.filter(({ name }) => row[name] !== undefined);
    const names = columns.map(({ name }) => quoteName(name)).join(', ');
    try {
      if (!statements.has(names)) {
        const values = names ? `(${names}) VALUES (${columns.map(() => '?').join(', ')})` : 'DEFAULT VALUES';
        statements.set(names, database.prepare(`INSERT INTO ${table.id} ${values}${returning ? ' RETURNING *' : ''}`));
      }
      const statement = statements.get(names) as Statement;
      const params = columns.map((column) => toBound(row[column.name], column));
      if (returning) return readAll(statement, params);
      statement.run(...params);
      return [];
    } catch (error) {
      throw explain(database, batch, index, error);
    }
  });
}

/** Must run inside a transaction. */
export function insertBatches(database: Sqlite, batches: Batch[], returning: boolean): Row[][] {
  const ids = batches.map(({ table }) => table.id);
  const waits = batches.some(({ table }) => table.foreignKeys.some(({ target }) => ids.includes(target)));
  if (waits) database.exec('PRAGMA defer_foreign_keys = ON');
  const stored = batches.map((batch) => insertBatch(database, batch, returning));
  if (database.pragma('defer_foreign_keys', { simple: true })) {
    for (const batch of batches) {
      const orphan = findOrphan(database, batch, 0, batch.rows.length);
      if (orphan) throw rowError(batch, orphan.index, orphan.key.columns, 'FOREIGN KEY constraint failed');
    }
  }
  return stored;
}
