// The subcommands and helpers that users, groups and instruments have in common.

import type { Command } from 'commander'
import { type Call, calling } from '../action.ts'
import { path } from '../client/api.ts'
import { hasStatus } from '../client/errors.ts'
import { CommandError, EXIT, usageError } from '../errors.ts'
import { note, printObject } from '../output/print.ts'

/** What an entry is called in the API and on the command line. A `service` is an instrument. */
export type Noun = 'user' | 'group' | 'service'

export const entryPath = (noun: Noun, id: string): string => path`/${noun}s/${id}`

export function addEntryCommands(parent: Command, noun: Noun): void {
  const show = async ({ api, command }: Call, id: string) =>
    printObject(command, await api.get(entryPath(noun, id)))
  const restore = async ({ api, command }: Call, id: string) =>
    printObject(command, await api.post(`${entryPath(noun, id)}/restore`))
  const remove = async ({ api }: Call, id: string) => {
    await api.delete(entryPath(noun, id))
    note(`Deleted the ${noun} ${id}`)
  }
  parent
    .command('show <id>')
    .description(`show a ${noun}`)
    .action(calling(show, { anonymous: noun === 'service' }))
  parent.command('rm <id>').description(`delete a ${noun}`).action(calling(remove))
  parent.command('restore <id>').description(`bring back a deleted ${noun}`).action(calling(restore))
}

/** Creates an entry only if its id is free. A plain PUT would overwrite an existing one. */
export async function createEntry({ api }: Call, noun: Noun, id: string, json: object): Promise<object> {
  try {
    return await api.json('PUT', entryPath(noun, id), { json, headers: { 'if-none-match': '*' } })
  } catch (error) {
    if (!hasStatus(error, 412)) throw error
    throw new CommandError(`The ${noun} ${id} exists. Change it with "matisse ${noun}s set".`, EXIT.refused)
  }
}

export async function changeEntry(
  { api, command }: Call,
  noun: Noun,
  id: string,
  changes: object,
): Promise<void> {
  if (Object.values(changes).every((value) => value === undefined)) throw usageError('Say what to change.')
  printObject(command, await api.patch(entryPath(noun, id), changes))
}

/** An empty value on the command line clears a field. */
export const orNull = (text: string | undefined): string | null | undefined => (text === '' ? null : text)
