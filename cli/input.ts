import { readFile } from 'node:fs/promises'
import { createInterface } from 'node:readline/promises'
import { Writable } from 'node:stream'
import { buffer, text } from 'node:stream/consumers'
import { CommandError, usageError } from './errors.ts'

/** Asks at the terminal. `otherwise` tells a script what to do instead. */
export async function ask(question: string, otherwise: string, { secret = false } = {}): Promise<string> {
  if (!process.stdin.isTTY) throw usageError(`There is no terminal to ask at. ${otherwise}`)
  const output = secret ? new Writable({ write: (_chunk, _encoding, done) => done() }) : process.stderr
  // Creating the reader turns off the terminal's echo, so the question is shown only after that.
  const reader = createInterface({ input: process.stdin, output, terminal: true })
  if (secret) process.stderr.write(question)
  try {
    return await reader.question(question)
  } catch {
    throw new CommandError('Cancelled.')
  } finally {
    reader.close()
    if (secret) process.stderr.write('\n')
  }
}

/** A secret that was piped in, without the line ending that the shell added. */
export async function readPipedSecret(): Promise<string> {
  return (await text(process.stdin)).replace(/\r?\n$/, '')
}

export function readPassword(fromStdin: boolean | undefined, question = 'Password: '): Promise<string> {
  return fromStdin ? readPipedSecret() : ask(question, 'Use --password-stdin.', { secret: true })
}

/** A file, or standard input for `-`. */
export function readInput(file: string): Promise<Buffer> {
  return file === '-' ? buffer(process.stdin) : readFile(file)
}
