import { type ChildProcess, spawn } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import { basename } from 'node:path'

/**
 * Makes every workerd that this process starts end with it, even if it is killed. An orphan would keep the
 * state's files open, and go on writing to them, after the lock on the folder has passed to the next server.
 */
export function preventOrphans(): void {
  // On Windows, Node's children end with it anyway.
  if (process.platform === 'win32') return
  // Miniflare does not tell which process is its own.
  subscribe('child_process', (message) => {
    const child = (message as { process: ChildProcess }).process
    child.once('spawn', () => basename(child.spawnfile).startsWith('workerd') && guard(child))
  })
}

/** The shell's `read` fails when its pipe closes without a line, which is when this process has died. */
function guard(workerd: ChildProcess): void {
  const script = 'trap "" INT TERM; read -r _ || kill -KILL "$0"'
  const shell = spawn('/bin/sh', ['-c', script, String(workerd.pid)], { stdio: ['pipe', 'ignore', 'ignore'] })
  // Errors are ignored, since the server works without its guard.
  for (const emitter of [shell, shell.stdin]) emitter.on('error', () => undefined)
  workerd.once('exit', () => shell.stdin.end('\n'))
}
