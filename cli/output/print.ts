// Results go to stdout and everything else to stderr, so that a script can capture just the results.

import type { Command } from 'commander'
import { type Columns, formatObject, formatTable } from './table.ts'
import { printable, printableJson, printableLines } from './text.ts'

export function wantsJson(command: Command): boolean {
  return command.optsWithGlobals<{ json?: boolean }>().json === true
}

export function printJson(value: unknown): void {
  console.log(printableJson(value, 2))
}

/** A remark for the person watching. */
export function note(text: string): void {
  console.error(printable(text))
}

export function warn(text: string): void {
  note(`matisse: ${text}`)
}

/** One line for people, or the whole of `value` for --json. */
export function printResult(command: Command, value: unknown, line: string): void {
  if (wantsJson(command)) printJson(value)
  else console.log(printable(line))
}

export function printObject(command: Command, value: object): void {
  if (wantsJson(command)) printJson(value)
  else console.log(formatObject(value))
}

/** A table for people, or an array of the whole objects for --json. */
export async function printList<T>(
  command: Command,
  list: AsyncIterable<T> | T[],
  columns: Columns<T>,
): Promise<void> {
  const rows = await Array.fromAsync(list)
  if (wantsJson(command)) printJson(rows)
  else if (rows.length > 0) console.log(formatTable(rows, columns))
  else note('Nothing found.')
}

/** Byte for byte into a file or a pipe, but only as harmless text onto a terminal. */
export function printDocument(bytes: Buffer): void {
  if (process.stdout.isTTY) console.log(printableLines(bytes.toString()).trimEnd())
  else process.stdout.write(bytes)
}

export function printWarnings({ warnings }: { warnings: string[] }): void {
  for (const warning of warnings) warn(warning)
}
