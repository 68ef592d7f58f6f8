const { databaseProject, inPackage, schemaSql, seedSql, truncateSql, withTemplate, writes } = require('../database');
const { report, time } = require('../measure');

// Means, not medians, so that the occasional vacuum is paid for.
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

function measure({ rows, tables = 40, tests = 300, truncates = 0 }) {
  const project = databaseProject('postgres', {
    'schema.sql': schemaSql(tables),
    'seeds/database/rows.sql': seedSql(rows),
  });
  return withTemplate(project, async (template, engine) => {
    const database = engine.copyTemplate(template, console.warn);
    await database.open();
    const app = await engine.connect(database.details);
    const mark = await database.checkpoint();
    const [resets, wholeTests, truncations] = [[], [], []];
    for (let test = 0; test < tests; test++) {
      const writing = await time(async () => {
        for (const sql of writes(test)) await app.query(sql);
      });
      resets.push(await time(() => database.restore(mark)));
      wholeTests.push(writing + resets.at(-1));
    }
    await app.close();
    await database.close();

    // The peer gets a database without our triggers, on the same server.
    const admin = await engine.connect(inPackage('database/postgres/client').detailsOf(template.server));
    await admin.query('CREATE DATABASE plain');
    const plain = await engine.connect(inPackage('database/postgres/client').detailsOf(template.server, 'plain'));
    await plain.query(schemaSql(40));
    for (let round = 0; round < truncates; round++) truncations.push(await time(() => plain.query(truncateSql(rows))));
    await Promise.all([admin.close(), plain.close()]);
    return { reset: mean(resets.slice(20)), truncate: truncates && mean(truncations.slice(1)), wholeTests };
  });
}

module.exports = async () => {
  const small = await measure({ rows: 10_000, tests: 5025, truncates: 21 });
  const medium = await measure({ rows: 100_000, truncates: 6 });
  const large = await measure({ rows: 1_000_000 });
  const wide = await measure({ rows: 10_000, tables: 500 });
  for (const [rows, { reset, truncate }, atLeast] of [
    ['10,000', small, 20],
    ['100,000', medium, 300],
  ]) {
    report(
      `a reset at ${rows} rows, times faster than TRUNCATE and reseed`,
      truncate / reset,
      { atLeast },
      { 'ours ms': reset, 'TRUNCATE ms': truncate },
    );
  }
  report('a reset at 1,000,000 rows against 100,000', large.reset / medium.reset, { atMost: 1.5 }, { ms: large.reset });
  report('a reset with 500 tables against 40', wide.reset / small.reset, { atMost: 2 }, { ms: wide.reset });
  const [early, late] = [50, 5000].map((test) => mean(small.wholeTests.slice(test - 25, test + 25)));
  report('test 5,000 against test 50', late / early, { atMost: 1.3 }, { 'early ms': early, 'late ms': late });
};
