const { createProject } = require('../../scripts/project');
const { databaseProject, inPackage, schemaSql, seedSql, truncateSql, withTemplate, writes } = require('../database');
const { race, range, report, timeJest } = require('../measure');

const ROWS = 10_000;
const ARGS = ['--runInBand', '--forceExit'];
const DATABASE = { 'schema.sql': schemaSql(40), 'seeds/database/rows.sql': seedSql(ROWS) };

/** 500 tests in five files, each of which writes seven times and reads once. */
function tests(hooks) {
  const body = `${hooks}
    const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL });
    ${writes}
    test.each(${JSON.stringify(range(100, (n) => n))})('test %i', async (n) => {
      for (const sql of writes(n)) await pool.query(sql);
      expect((await pool.query('SELECT count(*) FROM t1')).rows).toEqual([{ count: '252' }]);
    });`;
  return Object.fromEntries(range(5, (n) => [`f${n}.test.js`, body]));
}

const TRANSACTIONS = `const { testTransaction } = require('pg-transactional-tests');
  beforeAll(testTransaction.start); beforeEach(testTransaction.start); afterEach(testTransaction.rollback); afterAll(testTransaction.close);`;
const TRUNCATION = `beforeEach(() => pool.query(${JSON.stringify(truncateSql(ROWS))})); afterAll(() => pool.end());`;

module.exports = async () => {
  const peer = (hooks) => createProject({ 'jest.config.json': {}, ...tests(hooks) });
  // The peers find a server running and their database seeded. Our time includes starting, migrating and seeding.
  await withTemplate(databaseProject('postgres', { 'schema.sql': '' }), async ({ server }, engine) => {
    const { detailsOf } = inPackage('database/postgres/client');
    const plain = await engine.connect(detailsOf(server));
    await plain.query(`${schemaSql(40)} ${seedSql(ROWS)} ANALYZE`);
    const options = { env: { DATABASE_URL: server } };
    const vacuumed = (run) => () => plain.query('VACUUM').then(run);
    const ourRun = timeJest(
      databaseProject('postgres', { ...DATABASE, ...tests('afterAll(() => pool.end());') }),
      ARGS,
    );
    const [ours, transactions] = await race([ourRun, vacuumed(timeJest(peer(TRANSACTIONS), ARGS, options))], 5);
    const truncation = await timeJest(peer(TRUNCATION), ARGS, options)();
    await plain.close();
    report(
      '500 tests against pg-transactional-tests',
      ours / transactions,
      { atMost: 1.2 },
      { 'ours ms': ours, 'peer ms': transactions },
    );
    report(
      '500 tests, times faster than TRUNCATE and reseed',
      truncation / ours,
      { atLeast: 10 },
      { 'TRUNCATE ms': truncation },
    );
  });

  const oneTest = { 'a.test.js': 'test("a", () => expect(1).toBe(1))' };
  const starts = [
    databaseProject('postgres', { ...DATABASE, ...oneTest }),
    databaseProject('postgres', {
      ...DATABASE,
      ...oneTest,
      'seeds/database/z.ts': `export const t0 = [{ name: 'typed' }];`,
    }),
    createProject(oneTest),
  ];
  const [withSql, withModule, without] = await race(
    starts.map((project) => timeJest(project, ARGS)),
    5,
  );
  report(
    'added to a warm start, with SQL seeds',
    (withSql - without) / 1000,
    { atMost: 1, unit: ' s' },
    { 'with ms': withSql, 'without ms': without },
  );
  report(
    'added to a warm start, with a TypeScript seed too',
    (withModule - without) / 1000,
    { atMost: 1, unit: ' s' },
    { 'with ms': withModule },
  );
};
