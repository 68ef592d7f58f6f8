import { stripVTControlCharacters } from 'node:util';

export interface RedactOptions {
  /** Such as `users.ssn` or `*.card.number`. A path matches at any depth, and list positions do not count. */
  paths?: readonly string[];
  patterns?: readonly RegExp[];
}

export const MASK = '[redacted]';

const SECRET_WORD = String.raw`(?:pass(?:word|wd|phrase)|pwd|secret|token|authorization|cookie|credential|(?:api|access|private|signing|encryption)[-_ ]?key|session[-_ ]?id)s?(?:[-_ ]?(?:hash|digest|key|confirmation))?`;
const SECRET_KEY = new RegExp(`${SECRET_WORD}$`, 'i');
const SECRET_VARIABLE = /PASSWORD|PASSWD|SECRET|TOKEN|CREDENTIAL|(^|_)(PASS|KEY|APIKEY|AUTH|DSN)($|_)/i;
const QUOTED = String.raw`\\"[^"\\\n]*\\"|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`;

const IN_TEXT: [RegExp, string | ((match: string, ...groups: string[]) => string)][] = [
  [/-----BEGIN [A-Z ]*PRIVATE KEY-----[^]*?(-----END [A-Z ]*-----|$)/g, MASK],
  [/(:\/\/[^\s:/@]*:)[^\s/]+@/g, `$1${MASK}@`],
  // A header's value runs to the end of its line.
  [/((?:authorization|cookie):[ \t]+)(?![ \t"'[{\\]).+/gi, `$1${MASK}`],
  [
    new RegExp(
      String.raw`(${SECRET_WORD}\\?["']?[ \t]*(?::|=>?)[ \t]*)(${QUOTED}|\[(?:\s*(?:${QUOTED}),?)+\s*\]|(?:Bearer |Basic )?[^\s"'&,;{}[\]()]+)`,
      'gi',
    ),
    (_, key, value = '') => {
      const quote = /^\\?["']/.exec(value)?.[0] ?? (/["']/.test(key as string) ? '"' : '');
      return `${key}${quote}${MASK}${quote}`;
    },
  ],
  [/\b(Bearer )[\w.~+/-]{8,}=*|\beyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*/g, `$1${MASK}`],
];

/** Masks secrets in whatever we write or print. */
export class Redactor {
  private readonly paths: string[][];
  private readonly patterns: RegExp[];
  private readonly values: string[];

  constructor({ paths = [], patterns = [] }: RedactOptions = {}, env: Record<string, string | undefined> = {}) {
    this.paths = paths.map((path) => path.replace(/\[(\d+|\*)\]/g, '').split('.'));
    this.patterns = patterns.map(({ source, flags }) => new RegExp(source, `${flags.replace(/[gy]/g, '')}g`));
    // Short values, flags and file paths would mask half of any text.
    this.values = Object.entries(env)
      .flatMap(([name, value]) =>
        SECRET_VARIABLE.test(name) && typeof value === 'string' && value.length >= 6 && !/^\.?\/[\w./-]*$/.test(value)
          ? [value]
          : [],
      )
      .flatMap((value) => [value, encodeURIComponent(value), JSON.stringify(value).slice(1, -1)])
      .sort((left, right) => right.length - left.length);
  }

  isSecret(path: readonly string[]): boolean {
    const matches = (wanted: string[]): boolean =>
      wanted.length <= path.length &&
      wanted.every((part, index) => part === '*' || part === path[path.length - wanted.length + index]);
    return SECRET_KEY.test(path.at(-1) ?? '') || this.paths.some(matches);
  }

  text(original: string): string {
    let text = stripVTControlCharacters(original);
    for (const value of this.values) text = text.replaceAll(value, MASK);
    for (const pattern of this.patterns) text = text.replace(pattern, (match) => match && MASK);
    for (const [pattern, replacement] of IN_TEXT) text = text.replace(pattern, replacement as string);
    // Text has lost its structure, so there a path's last name has to do.
    for (const name of this.paths.map((path) => path.at(-1) as string).filter((last) => /^\w+$/.test(last))) {
      text = text.replace(new RegExp(String.raw`(\b${name}["']?: ?)(${QUOTED}|-?\d[\d.]*)`, 'g'), `$1"${MASK}"`);
    }
    return text;
  }
}
