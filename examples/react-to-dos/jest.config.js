module.exports = { preset: 'jest-seedbed', testEnvironment: 'jest-seedbed/environment-jsdom' };
