/** The exit codes, which scripts rely on. docs/reference/command.md lists them. */
export const EXIT = {
  failed: 1,
  usage: 2,
  denied: 3,
  notFound: 4,
  refused: 5,
  unavailable: 6,
} as const

export type ExitCode = (typeof EXIT)[keyof typeof EXIT]

/** A failure that the user can mend. It is shown as its message alone, without a stack. */
export class CommandError extends Error {
  readonly exitCode: ExitCode

  constructor(message: string, exitCode: ExitCode = EXIT.failed) {
    super(message)
    this.exitCode = exitCode
  }
}

export const usageError = (message: string): CommandError => new CommandError(message, EXIT.usage)

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Whether the operating system refused something, such as opening a file. */
export function isSystemError(error: unknown, code?: string): error is NodeJS.ErrnoException {
  return error instanceof Error && 'syscall' in error && 'code' in error && (!code || error.code === code)
}
