/** The embedded server, and the system's if scripts/with-system-postgres.sh has started it. */
const SYSTEM_URL = process.env.TEST_POSTGRES_URL;
const SERVERS = [['embedded', {}], ...(SYSTEM_URL ? [['system', { SEEDBED_POSTGRES_URL: SYSTEM_URL }]] : [])];

module.exports = { SERVERS, SYSTEM_URL };
