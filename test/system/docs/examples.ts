// Runs the examples of a page of the manual as a reader would type them.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, symlinkSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import { ROOT } from '../../../cli/serve/wrangler.ts'
import { scratchFolder } from '../../support/deployment.ts'
import type { Facility } from '../../support/facility.ts'

/** Where `npm start` serves, and so the address that the manual uses. */
export const MANUAL_URL = 'http://127.0.0.1:8787'

export interface Run {
  /** Both streams together, in the order in which a terminal would show them. */
  output: string
  /** The folder in which the examples ran, with the files that they left. */
  folder: string
}

/** The code blocks of one language on a page, whose path is relative to the repository. */
export function blocksOf(page: string, language: string): string[] {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(/^( *)```(\w*)\n([\s\S]*?)^\1```$/gm)
  return [...blocks]
    .filter(([, , marked]) => marked === language)
    .map(([, indent, , code]) => code.replace(new RegExp(`^${indent}`, 'gm'), ''))
}

/**
 * Runs a page's `sh` blocks in order, in one shell, in an empty folder. Blocks marked `console` or `text` are not run.
 * It throws at the first command that fails. Call it inside a test, with a facility that nothing else has used.
 */
export async function runExamples(page: string, facility: Facility): Promise<Run> {
  const blocks = blocksOf(page, 'sh')
  if (blocks.length === 0) throw new Error(`${page} has no sh blocks.`)
  const script = ['exec 2>&1', `trap 'echo "This failed: $BASH_COMMAND"' ERR`, ...blocks].join('\n')

  const [folder, home, bin] = [scratchFolder(), scratchFolder(), scratchFolder()]
  symlinkSync(join(ROOT, 'bin/matisse.js'), join(bin, 'matisse'))
  const shell = spawn('bash', ['-euo', 'pipefail', '-c', script.replaceAll(MANUAL_URL, facility.url)], {
    cwd: folder,
    env: {
      PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter),
      HOME: home,
      MATISSE_ADMIN_PASSWORD: facility.adminPassword,
    },
    stdio: ['ignore', 'pipe', 'inherit'],
    // A process group of its own, so that a command that hangs can be ended together with the shell.
    detached: true,
  })
  let ended = false
  onTestFinished(() => {
    if (!ended && shell.pid) process.kill(-shell.pid, 'SIGKILL')
  })

  const [output, [code]] = await Promise.all([text(shell.stdout), once(shell, 'exit')])
  ended = true
  if (code !== 0) throw new Error(`The examples of ${page} ended with code ${code}:\n${output}`)
  return { output, folder }
}
