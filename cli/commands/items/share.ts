import { type Command, Option } from 'commander'
import { type Call, calling } from '../../action.ts'
import { type Credential, itemPath } from '../../client/answers.ts'
import { path } from '../../client/api.ts'
import { hasStatus } from '../../client/errors.ts'
import { instantOf } from '../../client/instants.ts'
import { retrying } from '../../client/retrying.ts'
import { CommandError, EXIT } from '../../errors.ts'
import { note, printList, printObject, printResult } from '../../output/print.ts'
import { members } from '../../output/table.ts'
import { endTime, list, startTime, type Time } from '../../values.ts'

interface Sharing {
  users: string[]
  groups: string[]
  public_from: string | null
  public: boolean
}

interface Audiences {
  user?: string[]
  group?: string[]
  public?: boolean
  publicFrom?: Time
}

export function registerShare(program: Command): void {
  const share = program.command('share').description('let others read an item')
  share
    .command('show <item>', { isDefault: true })
    .description('show who may read it (the default)')
    .action(calling(show))
  withAudiences(share.command('add <item>'))
    .description('share it with users, groups or everyone')
    .addOption(
      new Option('--public-from <time>', 'everyone, from then on').argParser(startTime).conflicts('public'),
    )
    .action(calling(add))
  withAudiences(share.command('rm <item>')).description('stop sharing it with them').action(calling(remove))
  share
    .command('link <item>')
    .description('print a new secret URL of its bytes')
    .option('--name <text>', 'whom it is for')
    .option('--until <time>', 'when it expires', endTime)
    .action(calling(link))
  share.command('links <item>').description('list its secret links').action(calling(listLinks))
  share.command('unlink <item> <link>').description('revoke a secret link, by its id').action(calling(unlink))
}

function withAudiences(command: Command): Command {
  return command
    .option('--user <ids>', 'users, separated by commas', list)
    .option('--group <ids>', 'groups, separated by commas', list)
    .option('--public', 'everyone, without signing in')
    .hook('preAction', (self) => {
      if (Object.keys(self.opts()).length === 0) self.error('Give --user, --group or --public.')
    })
}

async function show({ api, command }: Call, item: string): Promise<void> {
  printObject(command, await api.get(`${itemPath(item)}/sharing`))
}

async function add(call: Call<Audiences>, item: string): Promise<void> {
  const { user = [], group = [], public: isPublic } = call.options
  const publicFrom = await instantOf(call.api, call.options.publicFrom)
  return edit(call, item, (sharing, serverTime) => ({
    users: [...new Set([...sharing.users, ...user])],
    groups: [...new Set([...sharing.groups, ...group])],
    public_from: isPublic && !sharing.public ? serverTime : publicFrom,
  }))
}

function remove(call: Call<Audiences>, item: string): Promise<void> {
  const { user, group, public: isPublic } = call.options
  return edit(call, item, ({ users, groups }) => ({
    users: without(users, user),
    groups: without(groups, group),
    public_from: isPublic ? null : undefined,
  }))
}

function without(ids: string[], removed: string[] = []): string[] {
  const unwanted = removed.map((id) => id.toLowerCase())
  // A misspelt id must be an error, or the user would believe that access had been taken away.
  const stranger = unwanted.find((id) => !ids.includes(id))
  if (stranger !== undefined)
    throw new CommandError(`The item is not shared with ${stranger}.`, EXIT.notFound)
  return ids.filter((id) => !unwanted.includes(id))
}

/** Retries if someone else changes the sharing meanwhile. `change` gets the server's time, not this PC's. */
async function edit(
  { api, command }: Call,
  item: string,
  change: (sharing: Sharing, serverTime: string) => Partial<Sharing>,
): Promise<void> {
  const target = `${itemPath(item)}/sharing`
  const attempt = async (): Promise<Sharing> => {
    const current = await api.request('GET', target)
    const json = change(await current.json(), new Date(current.headers.date ?? Date.now()).toISOString())
    return api.json('PATCH', target, { json, headers: { 'if-match': current.headers.etag } })
  }
  printObject(command, await retrying(attempt, { when: (error) => hasStatus(error, 412) }))
}

async function link(
  { api, command, options }: Call<{ name?: string; until?: Time }>,
  item: string,
): Promise<void> {
  const made = await api.post<Credential>(`${itemPath(item)}/links`, {
    name: options.name,
    expires_at: await instantOf(api, options.until),
  })
  printResult(command, made, made.url)
}

function listLinks({ api, command }: Call, item: string): Promise<void> {
  const links = api.list<Credential>(`${itemPath(item)}/links`)
  return printList(command, links, members('id', 'name', 'created_at', 'expires_at'))
}

async function unlink({ api }: Call, item: string, id: string): Promise<void> {
  await api.delete(itemPath(item) + path`/links/${id}`)
  note(`Revoked the link ${id}`)
}
