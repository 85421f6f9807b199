import { type Command, Option } from 'commander'
import { type Call, calling, PUBLIC } from '../../action.ts'
import { printList, printObject, printResult } from '../../output/print.ts'
import { duration, wholeNumber } from '../../values.ts'
import { addEntryCommands, changeEntry, createEntry, entryPath, orNull } from '../entries.ts'

interface Instrument {
  id: string
  application: string
  host: string
  port: number
  status: string
  title: string | null
}

interface InstrumentOptions {
  title?: string
  description?: string
  maxTicketTtl?: number
  dataAccess?: string
}

export function registerInstruments(program: Command): void {
  const services = program.command('services').description('list the instruments, or manage them')
  services
    .command('list', { isDefault: true })
    .description('list the services (the default)')
    .option('--application <id>', 'only those that run it')
    .action(calling(list, PUBLIC))
  withFields(services.command('add <id>').description('register a service'), true).action(calling(add))
  withFields(services.command('set <id>').description('change a service'), false).action(calling(set))
  addEntryCommands(services, 'service')

  program
    .command('ticket <service>')
    .description('print a ticket that proves to a service who you are')
    .option('--ttl <duration>', 'how long it lasts, such as 15m or 8h', duration)
    .option('--single-use', 'let the service check it only once')
    .action(calling(ticket))
}

function withFields(command: Command, isNew: boolean): Command {
  const needed = (flags: string, meaning: string) =>
    new Option(flags, isNew ? `${meaning} (required)` : meaning).makeOptionMandatory(isNew)
  return command
    .addOption(needed('--application <id>', 'what it runs, such as scope/2.1'))
    .addOption(needed('--host <host>', 'where it listens'))
    .addOption(needed('--port <number>', 'on which port').argParser(wholeNumber(1, 65_535)))
    .option('--title <text>', 'its name for people')
    .option('--description <text>', 'more about it')
    .option('--open', 'let every user use it')
    .option('--no-open', 'require a grant')
    .option('--max-ticket-ttl <duration>', 'the longest life of its tickets', duration)
    .addOption(new Option('--data-access <items>', "which of a user's items it sees").choices(['own', 'all']))
}

function fieldsOf({ title, description, maxTicketTtl, dataAccess, ...rest }: InstrumentOptions): object {
  const texts = { title: orNull(title), description: orNull(description) }
  return { ...rest, ...texts, max_ticket_ttl: maxTicketTtl, data_access: dataAccess }
}

function list({ api, command, options }: Call<{ application?: string }>): Promise<void> {
  return printList(command, api.list<Instrument>('/services', options), {
    id: ({ id }) => id,
    application: ({ application }) => application,
    address: ({ host, port }) => `${host}:${port}`,
    status: ({ status }) => status,
    title: ({ title }) => title,
  })
}

async function add(call: Call<InstrumentOptions>, id: string): Promise<void> {
  printObject(call.command, await createEntry(call, 'service', id, fieldsOf(call.options)))
}

function set(call: Call<InstrumentOptions>, id: string): Promise<void> {
  return changeEntry(call, 'service', id, fieldsOf(call.options))
}

async function ticket(call: Call<{ ttl?: number; singleUse?: boolean }>, instrument: string): Promise<void> {
  const terms = { ttl: call.options.ttl, single_use: call.options.singleUse }
  const issued = await call.api.post<{ ticket: string }>(`${entryPath('service', instrument)}/tickets`, terms)
  printResult(call.command, issued, issued.ticket)
}
