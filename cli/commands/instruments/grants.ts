import { type Command, Option } from 'commander'
import { type Call, calling } from '../../action.ts'
import { path } from '../../client/api.ts'
import { instantOf } from '../../client/instants.ts'
import { EXIT, usageError } from '../../errors.ts'
import { note, printList, printObject } from '../../output/print.ts'
import { members } from '../../output/table.ts'
import { endTime, startTime, type Time } from '../../values.ts'

interface Grantee {
  user?: string
  group?: string
}

interface Terms {
  role?: string
  from?: Time
  until?: Time
}

export function registerGrants(program: Command): void {
  const grants = program.command('grants').description('say who may use a service')
  grants
    .command('list <service>', { isDefault: true })
    .description("list a service's grants (the default)")
    .action(calling(list))
  withGrantee(grants.command('add <service>'))
    .description('give a grant, in place of any earlier one')
    .addOption(new Option('--role <role>', 'what it allows').choices(['user', 'manager']).default('user'))
    .option('--from <time>', 'when it begins', startTime)
    .option('--until <time>', 'when it ends', endTime)
    .action(calling(add))
  withGrantee(grants.command('rm <service>')).description('take a grant away').action(calling(remove))
  grants
    .command('check <service> [user]')
    .description(`show whether a user may use a service now; exits with ${EXIT.denied} if not`)
    .action(calling(check))
}

function withGrantee(command: Command): Command {
  return command
    .addOption(new Option('--user <id>', 'for a user').conflicts('group'))
    .option('--group <id>', "for a group's members")
}

function grantPath(instrument: string, { user, group }: Grantee): string {
  if (user !== undefined) return path`/services/${instrument}/grants/users/${user}`
  if (group !== undefined) return path`/services/${instrument}/grants/groups/${group}`
  throw usageError('Give --user or --group.')
}

function list({ api, command }: Call, instrument: string): Promise<void> {
  const grants = api.list<Record<string, unknown>>(path`/services/${instrument}/grants`)
  return printList(command, grants, members('user', 'group', 'role', 'not_before', 'not_after'))
}

async function add({ api, command, options }: Call<Grantee & Terms>, instrument: string): Promise<void> {
  const terms = {
    role: options.role,
    not_before: await instantOf(api, options.from),
    not_after: await instantOf(api, options.until),
  }
  printObject(command, await api.put(grantPath(instrument, options), terms))
}

async function remove({ api, options }: Call<Grantee>, instrument: string): Promise<void> {
  await api.delete(grantPath(instrument, options))
  note(`Took the grant of ${instrument} from ${options.user ?? options.group}`)
}

async function check({ api, command }: Call, instrument: string, user = 'me'): Promise<void> {
  const access = await api.get<{ allowed: boolean }>(path`/services/${instrument}/access/${user}`)
  printObject(command, access)
  if (!access.allowed) process.exitCode = EXIT.denied
}
