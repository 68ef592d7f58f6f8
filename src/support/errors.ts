/** An error of ours: its message says what happened, to which thing, and what to do. */
export function seedbedError(message: string, cause?: unknown): Error {
  return new Error(`jest-seedbed: ${message}`, cause === undefined ? undefined : { cause });
}

/** For when our own frames would only bury the message. */
export function stacklessError(message: string): Error {
  const error = seedbedError(message);
  return Object.assign(error, { stack: error.message });
}

// Errors cross realms here, so `instanceof Error` cannot be trusted.
export function messageOf(error: unknown): string {
  const message = (error as Error | undefined)?.message;
  return typeof message === 'string' ? message.replace(/^jest-seedbed: /, '') : String(error);
}

export function stackOf(error: unknown): string {
  const stack = (error as Error | undefined)?.stack;
  const message = messageOf(error);
  if (typeof stack !== 'string') return message;
  return stack.includes(message) ? stack : `${message}\n${stack}`;
}

export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}
