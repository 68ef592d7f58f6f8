module.exports = require('./dist/jest/preset.js').createPreset();
