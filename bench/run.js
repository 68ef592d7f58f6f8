// npm run bench [-- name ...]: each figure is a ratio to a peer, measured side by side in this run.
const { readdirSync } = require('node:fs');
const { cpus } = require('node:os');
const { join } = require('node:path');

async function main() {
  const all = readdirSync(join(__dirname, 'cases')).map((file) => file.replace(/\.js$/, ''));
  const asked = process.argv.slice(2);
  const unknown = asked.find((name) => !all.includes(name));
  if (unknown) throw new Error(`There is no benchmark "${unknown}". Known: ${all.join(', ')}.`);
  console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}`);
  for (const name of asked.length > 0 ? asked : all) {
    console.log(`\n${name}`);
    await require(`./cases/${name}`)();
  }
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
