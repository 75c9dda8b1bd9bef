/** From the top of the house down. Each may import only from those after it. */
const FLOORS =
  `main cli bot core commands web plugins operate poll subscribe intake destinations deliver read fetch alerts
  store pipeline config parse python runtime text`.split(/\s+/);

/** Libraries that have one place. */
const LIBRARIES = {
  'better-sqlite3': ['store', 'sql.ts'],
  'irc-framework': ['destinations', 'irc/**'],
  'rss-parser': ['parse', 'feed/**'],
};

function importsOf(floor, files, ownLibrary) {
  const above = FLOORS.slice(0, FLOORS.indexOf(floor));
  const forbidden = {
    paths: Object.keys(LIBRARIES).filter((library) => library !== ownLibrary),
    patterns: above.map((name) => ({
      regex: `^(\\.\\./)+${name}(/|\\.js$)|^\\./${name}/`,
      message: `${name} stands above ${floor}; see docs/architecture.md`,
    })),
  };
  return {
    files: [`src/${floor}.ts`, `src/${floor}/${files}`],
    rules: { 'no-restricted-imports': ['error', forbidden] },
  };
}

export default {
  plugins: ['typescript', 'import', 'unicorn', 'oxc', 'vitest'],
  categories: { correctness: 'error' },
  rules: {
    'import/no-cycle': ['error', { ignoreTypes: false }],
    'typescript/no-explicit-any': 'error',
    'typescript/no-non-null-assertion': 'error',
    eqeqeq: 'error',
    'prefer-const': 'error',
    'no-control-regex': 'off',
    'vitest/no-standalone-expect': 'off',
    'oxc/number-arg-out-of-range': 'off',
  },
  overrides: [
    { files: ['src/**'], rules: { 'typescript/explicit-module-boundary-types': 'error' } },
    ...FLOORS.map((floor) => importsOf(floor, '**')),
    ...Object.entries(LIBRARIES).map(([library, [floor, files]]) => importsOf(floor, files, library)),
  ],
};
