const fs = require('node:fs');
const { dirname, join } = require('node:path');

const filesIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => fs.statSync(path).isFile());

const evidenceIn = (folder) =>
  filesIn(folder)
    .filter((path) => path.endsWith('evidence.json'))
    .map((path) => ({ ...JSON.parse(fs.readFileSync(path, 'utf8')), folder: dirname(path) }));

module.exports = { evidenceIn, filesIn };
