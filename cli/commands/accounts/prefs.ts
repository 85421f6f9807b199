import type { Command } from 'commander'
import { type Call, calling } from '../../action.ts'
import { path } from '../../client/api.ts'
import { hasStatus } from '../../client/errors.ts'
import { readInput } from '../../input.ts'
import { mergePatch } from '../../merge-patch.ts'
import { note, printDocument, printList, printObject } from '../../output/print.ts'
import { members } from '../../output/table.ts'
import { list } from '../../values.ts'

interface Place {
  user: string
  service?: boolean
}

export function registerPrefs(program: Command): void {
  const prefs = program
    .command('prefs')
    .description('keep your settings for an application, such as scope/2.1')
  const command = (usage: string, description: string, isDefault = false): Command =>
    prefs
      .command(usage, { isDefault })
      .description(description)
      .option('--service', 'for one service, not for an application')
      .option('--user <id>', 'whose', 'me')
  command('list', 'list what is stored (the default)', true).action(calling(listPrefs))
  command('get <name>', 'print them as they were stored').action(calling(get))
  command('put <name> <file>', 'store a file, or - for standard input')
    .option('--type <media-type>', 'its type (default: JSON if it is that)')
    .action(calling(put))
  command('set <name> [key=value...]', 'change members of JSON settings')
    .option('--remove <keys>', 'members to take out', list)
    .action(calling(set))
  command('rm <name>', 'delete them').action(calling(remove))
}

function prefsPath({ user, service }: Place, name?: string): string {
  const segments = name?.split('/').map((segment) => path`/${segment}`) ?? []
  return path`/users/${user}/${service ? 'service-prefs' : 'prefs'}` + segments.join('')
}

function listPrefs({ api, command, options }: Call<Place>): Promise<void> {
  const stored = api.list<Record<string, unknown>>(prefsPath(options))
  const name = options.service ? 'service' : 'application'
  return printList(command, stored, members(name, 'content_type', 'size', 'updated_at'))
}

async function get({ api, options }: Call<Place>, name: string): Promise<void> {
  printDocument(await (await api.request('GET', prefsPath(options, name))).bytes())
}

async function put(call: Call<Place & { type?: string }>, name: string, file: string): Promise<void> {
  const body = await readInput(file)
  const headers = { 'content-type': call.options.type ?? typeOf(body) }
  printObject(call.command, await call.api.json('PUT', prefsPath(call.options, name), { body, headers }))
}

function typeOf(bytes: Buffer): string {
  try {
    JSON.parse(bytes.toString())
    return 'application/json'
  } catch {
    return 'application/octet-stream'
  }
}

async function set(
  call: Call<Place & { remove?: string[] }>,
  name: string,
  assignments: string[],
): Promise<void> {
  const patch = mergePatch(assignments, call.options.remove)
  const target = prefsPath(call.options, name)
  // The API patches only what is there.
  await call.api
    .json('PUT', target, { json: {}, headers: { 'if-none-match': '*' } })
    .catch((error: unknown) => {
      if (!hasStatus(error, 412)) throw error
    })
  printObject(call.command, await call.api.patch(target, patch))
}

async function remove({ api, options }: Call<Place>, name: string): Promise<void> {
  await api.delete(prefsPath(options, name))
  note(`Deleted the preferences for ${name}`)
}
