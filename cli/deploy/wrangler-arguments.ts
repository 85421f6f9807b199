// Wrangler tells its build command neither that a deployment is a dry run nor which Worker it is for, so
// these come from the command line of the wrangler that is among this process's ancestors.

import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { parseArgs } from 'node:util'

// Between wrangler and this process are a shell, the build script and perhaps a launcher of Node.
const MAX_ANCESTORS = 5

export interface WranglerArguments {
  uploads: boolean
  name?: string
  env?: string
  config?: string
}

interface Process {
  parent: number
  argv: string[]
}

/** Where the command line cannot be read, as on Windows, it counts as a plain `wrangler deploy`. */
export function wranglerArguments(): WranglerArguments {
  let ancestor = describe(process.ppid)
  for (let depth = 0; ancestor && depth < MAX_ANCESTORS; depth++) {
    const script = ancestor.argv.findIndex((word) => word.endsWith('wrangler-dist/cli.js'))
    if (script >= 0) return parse(ancestor.argv.slice(script + 1))
    ancestor = describe(ancestor.parent)
  }
  return { uploads: true }
}

function parse(args: string[]): WranglerArguments {
  const { values, positionals } = parseArgs({
    args,
    strict: false,
    options: {
      name: { type: 'string' },
      env: { type: 'string', short: 'e' },
      config: { type: 'string', short: 'c' },
    },
  })
  const text = (value: unknown) => (typeof value === 'string' ? value : undefined)
  const dryRun = values['dry-run'] ?? values.dryRun
  // Wrangler also reads `--dry-run false` as a real deployment.
  const isDryRun = (dryRun === true && !positionals.includes('false')) || dryRun === 'true'
  // Other commands, such as `wrangler check startup`, make a dry run of their own.
  const uploads = !isDryRun && (positionals.includes('deploy') || positionals.includes('upload'))
  return { uploads, name: text(values.name), env: text(values.env), config: text(values.config) }
}

function describe(pid: number): Process | undefined {
  try {
    if (process.platform === 'linux') {
      const parent = /^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]
      return { parent: Number(parent), argv: readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0') }
    }
    const line = execFileSync('ps', ['-ww', '-o', 'ppid=', '-o', 'args=', '-p', String(pid)], {
      stdio: 'pipe',
    })
    const [parent, ...argv] = line.toString().trim().split(/\s+/)
    return { parent: Number(parent), argv }
  } catch {
    return undefined
  }
}
