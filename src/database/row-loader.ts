import { seedbedError } from '../support/errors';
import { setOwn } from '../support/objects';
import type { Batch, Connection, Row } from './engine';
import { findColumn, findTable, type Column, type Table } from './schema';
import { orderByForeignKey } from './table-order';

/** Rows as a user gave them, for the table of that name. */
export interface TableRows {
  name: string;
  rows: unknown;
  file?: string;
}

function toBatch(table: Table, { name, rows, file }: TableRows): Batch {
  const source = `${file ? `${file}, ` : ''}table "${table.label}"`;
  if (!Array.isArray(rows)) throw seedbedError(`${source}: "${name}" must be a list of rows.`);
  const locate = (index: number): string => `${source}, row ${index + 1}`;
  const columns = new Map<string, Column>();
  const withRealNames = (row: unknown, index: number): Row => {
    if (typeof row !== 'object' || row === null || Array.isArray(row)) {
      throw seedbedError(`${locate(index)}: a row must be an object with a key for each column.`);
    }
    const renamed: Row = Object.create(null) as Row;
    for (const [key, value] of Object.entries(row)) {
      if (value === undefined) continue;
      if (!columns.has(key)) columns.set(key, findColumn(table, key, locate(index)));
      const column = columns.get(key) as Column;
      if (column.name in renamed) throw seedbedError(`${locate(index)}: column "${column.name}" is given twice.`);
      // Exports of a table include its computed columns, which the database will work out again.
      if (!column.generated) setOwn(renamed, column.name, value);
    }
    return renamed;
  };
  return { table, locate, rows: Array.from(rows, withRealNames) };
}

/** Loads rows in the order that foreign keys need, all or nothing. Returns each input's rows as stored. */
export async function loadRows(connection: Connection, inputs: TableRows[], returning: boolean): Promise<Row[][]> {
  const tables = await connection.tables();
  const batches = inputs.map((input) => toBatch(findTable(tables, input.name, input.file), input));
  const stored = new Map<Batch, Row[]>();
  await connection.atomically(async () => {
    for (const group of orderByForeignKey([...new Set(batches.map(({ table }) => table))])) {
      const members = batches.filter(({ table, rows }) => group.includes(table) && rows.length > 0);
      if (members.length === 0) continue;
      const results = await connection.insert(members, returning);
      members.forEach((batch, index) => stored.set(batch, results[index] ?? []));
    }
  });
  return batches.map((batch) => stored.get(batch) ?? []);
}
