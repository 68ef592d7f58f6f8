import { escapeLiteral, type Client, type DatabaseError, type QueryResult } from 'pg';
import { codeOf } from '../../support/errors';
import { until } from '../../support/processes';
import { COMMIT_GRACE_MS } from '../reset-errors';
import { Seating } from './seating';
import type { ApplicationSockets } from './sockets';
import { Upkeep, type UndoneTable } from './upkeep';

interface OpenTransaction {
  pid: number;
  id: string;
  state: string;
  query: string;
}

export interface UndoLogHost {
  sockets: ApplicationSockets;
  /** Fills `_seedbed.saved` with a table's rows as the template has them. */
  fetchTemplateRows(table: string): Promise<void>;
  warn(message: string): void;
}

const TRANSACTION_OPEN = 'SB001';
const TEMPLATE_ROWS_NEEDED = 'SB002';
const LOCK_NOT_AVAILABLE = '55P03';
const CONCURRENT_WRITE: ReadonlySet<string | undefined> = new Set(['40001', '40P01', '23505']);

/** How long a statement that is still running gets to end. */
const ACTIVE_GRACE_MS = 2000;

/** Drives the functions in sql/ over a connection of our own. */
export class UndoLog {
  /** Whether any restore has found something to undo. */
  sawChanges: boolean = false;
  private nextMark: number = 1;
  /** The latest mark that holds updates or deletes. Going back past it changes where rows lie. */
  private latestMark: number = 0;
  private readonly upkeep: Upkeep;
  private readonly seating: Seating;

  constructor(
    private readonly client: Client,
    private readonly host: UndoLogHost,
  ) {
    this.upkeep = new Upkeep(client);
    this.seating = new Seating(client);
  }

  async checkpoint(): Promise<number> {
    const mark = this.nextMark++;
    const sql = `SELECT EXISTS (SELECT FROM _seedbed.log WHERE sign <= 0) AS opens_gaps, _seedbed.checkpoint(${mark})`;
    if ((await this.client.query<{ opens_gaps: boolean }>(sql)).rows[0]?.opens_gaps) {
      this.seating.forget();
      this.latestMark = mark;
    }
    return mark;
  }

  /** Returns the last statement of each transaction that had been left open, and had to be ended. */
  async restore(mark: number): Promise<string[]> {
    let abandoned: string[] | undefined;
    let keepOrder = true;
    if (mark < this.latestMark) this.seating.forget();
    this.latestMark = Math.min(mark, this.latestMark);
    for (let conflicts = 0; ;) {
      // The check has a transaction of its own, so that the undo sees every commit that came before it.
      const check = abandoned ? '' : `BEGIN; SELECT _seedbed.assert_idle(${mark}); COMMIT;`;
      try {
        const results: unknown = await this.client.query(
          `${check} SELECT * FROM _seedbed.restore(${mark}, ${keepOrder}, ${this.seating.candidatesSql})`,
        );
        const undone = ([results].flat().at(-1) as QueryResult<UndoneTable>).rows;
        this.sawChanges ||= undone.length > 0;
        await this.seating.finish(mark, undone);
        await this.upkeep.after(undone);
        return abandoned ?? [];
      } catch (error) {
        await this.client.query('ROLLBACK');
        const code = codeOf(error);
        if (code !== TRANSACTION_OPEN) this.seating.forget();
        if (code === TRANSACTION_OPEN) abandoned = await this.endAbandoned(mark);
        else if (code === TEMPLATE_ROWS_NEEDED)
          await this.host.fetchTemplateRows((error as DatabaseError).detail as string);
        else if (code === LOCK_NOT_AVAILABLE && keepOrder) {
          keepOrder = false;
          this.host.warn(
            'a transaction from an enclosing scope holds row locks, so rows are being restored without their order.',
          );
        } else if (!CONCURRENT_WRITE.has(code) || ++conflicts > 5) throw error;
      }
    }
  }

  private async endAbandoned(mark: number): Promise<string[]> {
    const list = async (): Promise<OpenTransaction[]> =>
      (await this.client.query<OpenTransaction>(`SELECT * FROM _seedbed.transactions_since(${mark})`)).rows;
    const began = performance.now();
    const suspects = new Set((await list()).map(({ pid }) => pid));
    let open: OpenTransaction[] = [];
    await until(async () => {
      open = (await list()).filter(({ pid }) => suspects.has(pid));
      // Once a connection has been idle, whatever it begins next is background work and not this test's leftover.
      for (const pid of suspects) if (!open.some((transaction) => transaction.pid === pid)) suspects.delete(pid);
      const isRunning = open.some(({ state }) => state === 'active');
      return open.length === 0 || (!isRunning && performance.now() - began > COMMIT_GRACE_MS);
    }, ACTIVE_GRACE_MS);
    if (open.length === 0) return [];

    const pids = escapeLiteral(`{${open.map(({ pid }) => pid).join(',')}}`);
    await this.host.sockets.whileEnding(open.length, () =>
      this.client.query(`SELECT pg_terminate_backend(pid, 5000) FROM unnest(${pids}::int[]) pid`),
    );
    return open.map(({ query }) => query);
  }
}
