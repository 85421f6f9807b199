// Helpers for writing the action of a command that calls the API.

import type { Command } from 'commander'
import type { Api } from './client/api.ts'
import { connect } from './client/connect.ts'
import { ApiError, isTransient } from './client/errors.ts'
import { warn } from './output/print.ts'

export interface Call<Options = unknown> {
  api: Api
  options: Options
  command: Command
}

/** An action that calls the API. The handler gets the command's arguments after its `Call`. */
export function calling<Options, Args extends unknown[]>(
  handler: (call: Call<Options>, ...args: Args) => Promise<void>,
  access?: { anonymous: boolean },
): (this: Command) => Promise<void> {
  return function () {
    const call = { api: connect(this, access), options: this.opts() as Options, command: this }
    return handler(call, ...(this.processedArgs as Args))
  }
}

/** Pass this to `calling` for a command that may work without a login. */
export const PUBLIC = { anonymous: true }

/** Runs `action` for each name. Like `rm`, it goes on if the server refuses one, and sets the exit code. */
export async function forEach(names: string[], action: (name: string) => Promise<void>): Promise<void> {
  for (const name of names) {
    try {
      await action(name)
    } catch (error) {
      if (!(error instanceof ApiError) || isTransient(error) || error.status === 401) throw error
      warn(`${name}: ${error.message}`)
      process.exitCode = error.exitCode
    }
  }
}
