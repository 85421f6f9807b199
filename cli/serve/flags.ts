import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { messageOf, ServeError } from './errors.ts'

export interface Flags {
  /** 0 picks a free port. */
  port: number
  host: string
  state: string
  trustProxy: boolean
}

const USAGE = '[--port 8787] [--host 127.0.0.1] [--state .matisse] [--trust-proxy]'

export function parseFlags(args: string[]): Flags {
  const { port, host, state, help, 'trust-proxy': trustProxy } = readArgs(args)
  if (help) {
    console.log(`Options: ${USAGE}`)
    process.exit(0)
  }
  if (!/^\d+$/.test(port) || Number(port) > 65535) {
    throw new ServeError(`--port takes a number from 0 to 65535, not "${port}".`)
  }
  // An unset shell variable must not come to mean every interface, or the current folder.
  if (!host || !state) throw new ServeError(`--${host ? 'state' : 'host'} cannot be empty.`)
  return { port: Number(port), host, state: resolve(state), trustProxy }
}

function readArgs(args: string[]) {
  try {
    return parseArgs({
      args,
      options: {
        port: { type: 'string', default: '8787' },
        host: { type: 'string', default: '127.0.0.1' },
        state: { type: 'string', default: '.matisse' },
        'trust-proxy': { type: 'boolean', default: false },
        help: { type: 'boolean', short: 'h' },
      },
    }).values
  } catch (error) {
    throw new ServeError(`${messageOf(error).split(/\.\s|\.$/)[0]}. Options: ${USAGE}`)
  }
}
