/** A failure that the operator can mend. It is shown as its message alone, without a stack. */
export class ServeError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Runs a command, and ends the process with the reason if it throws a `ServeError`. */
export async function runCommand(command: () => Promise<void>): Promise<void> {
  try {
    await command()
  } catch (error) {
    if (!(error instanceof ServeError)) throw error
    console.error(`matisse: ${error.message}`)
    process.exit(1)
  }
}
