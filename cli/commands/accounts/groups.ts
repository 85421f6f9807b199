import type { Command } from 'commander'
import { type Call, calling, forEach } from '../../action.ts'
import { path } from '../../client/api.ts'
import { instantOf } from '../../client/instants.ts'
import { note, printList, printObject } from '../../output/print.ts'
import { members } from '../../output/table.ts'
import { endTime, type Time } from '../../values.ts'
import { addEntryCommands, createEntry, entryPath, orNull } from '../entries.ts'

type Row = Record<string, unknown>

const MEMBERSHIP = members<Row>('user', 'not_after', 'active')

export function registerGroups(program: Command): void {
  const groups = program.command('groups').description('manage groups and their members')
  groups
    .command('list', { isDefault: true })
    .description('list the groups (the default)')
    .action(calling(list))
  groups
    .command('add <id>')
    .description('make a group')
    .option('--title <text>', 'its name for people')
    .action(calling(add))
  groups
    .command('set <id>')
    .description('retitle a group')
    .requiredOption('--title <text>', 'its name for people')
    .action(calling(retitle))
  groups.command('members <group>').description("list a group's members").action(calling(listMembers))
  groups
    .command('add-member <group> <users...>')
    .description('put users into a group')
    .option('--until <time>', 'when the membership ends', endTime)
    .action(calling(addMembers))
  groups
    .command('rm-member <group> <users...>')
    .description('take users out of a group')
    .action(calling(removeMembers))
  addEntryCommands(groups, 'group')
}

function list({ api, command }: Call): Promise<void> {
  return printList(command, api.list<Row>('/groups'), members('id', 'title'))
}

async function add(call: Call<{ title?: string }>, id: string): Promise<void> {
  printObject(call.command, await createEntry(call, 'group', id, { title: orNull(call.options.title) }))
}

async function retitle({ api, command, options }: Call<{ title: string }>, id: string): Promise<void> {
  // A PUT would make the group if its id were misspelt.
  await api.get(entryPath('group', id))
  printObject(command, await api.put(entryPath('group', id), { title: orNull(options.title) }))
}

function listMembers({ api, command }: Call, group: string): Promise<void> {
  return printList(command, api.list<Row>(path`/groups/${group}/members`), MEMBERSHIP)
}

async function addMembers(call: Call<{ until?: Time }>, group: string, users: string[]): Promise<void> {
  const terms = { not_after: await instantOf(call.api, call.options.until) }
  const added: Row[] = []
  await forEach(users, async (user) => {
    added.push(await call.api.put(path`/groups/${group}/members/${user}`, terms))
  })
  await printList(call.command, added, MEMBERSHIP)
}

function removeMembers({ api }: Call, group: string, users: string[]): Promise<void> {
  return forEach(users, async (user) => {
    await api.delete(path`/groups/${group}/members/${user}`)
    note(`Took ${user} out of ${group}`)
  })
}
