import { escapeLiteral, type Client } from 'pg';
import { quoteName, type Column, type Table } from '../schema';
import { readTables } from './catalog';

/** Moves a column's sequence past a value, given as SQL. It never moves back. */
export function advanceSql({ sequence }: Column, value: string): string {
  const name = escapeLiteral(sequence as string);
  return `SELECT setval(${name}, highest) FROM (SELECT (${value})::bigint AS highest) given, ${sequence} state, pg_sequence
    WHERE seqrelid = ${name}::regclass AND seqincrement > 0 AND highest <= seqmax AND highest >= last_value + is_called::int;`;
}

export function countedColumns(table: Table): Column[] {
  return table.columns.filter(({ sequence, kind }) => sequence && kind === 'integer');
}

export function advancePastRowsSql(table: Table): string {
  return countedColumns(table)
    .map((column) => advanceSql(column, `SELECT max(${quoteName(column.name)}) FROM ${table.id}`))
    .join('\n');
}

/** Hand-written SQL seeds often give ids and forget their sequences. */
export async function advanceAllSequences(client: Client): Promise<void> {
  const { rows } = await client.query<{ id: string }>(
    `SELECT format('%I.%I', nspname, relname) AS id FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
     WHERE c.oid >= 16384 AND (relkind = 'p' OR relkind = 'r' AND pg_relation_size(c.oid) > 0)`,
  );
  const filled = new Set(rows.map(({ id }) => id));
  if (filled.size > 0)
    await client.query(
      (await readTables(client))
        .filter(({ id }) => filled.has(id))
        .map(advancePastRowsSql)
        .join('\n'),
    );
}
