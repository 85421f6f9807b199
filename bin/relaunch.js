import { spawn } from 'node:child_process'
import { createRequire } from 'node:module'
import { constants } from 'node:os'

const WINDOWS = process.platform === 'win32'

/** Runs the same command on the Node that came with the package, and ends as that does. */
export function relaunch(neededNode) {
  const node = packagedNode()
  if (!node) {
    const advice = `Install Node ${neededNode}, or install Matisse again and let the package "node" run its script.`
    console.error(`matisse: Node ${process.versions.node} is too old. ${advice}`)
    process.exit(1)
  }
  const child = spawn(node, process.argv.slice(1), {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    env: { ...process.env, MATISSE_RELAUNCHED: 'true' },
  })
  process.on('SIGTERM', () => child.kill('SIGTERM'))
  // A terminal sends Ctrl-C to both processes.
  process.on('SIGINT', () => process.stdin.isTTY || child.kill('SIGINT'))
  child.on('exit', (code, signal) => process.exit(code ?? 128 + constants.signals[signal]))
}

/** In a relaunched process: stops it if its launcher is killed. */
export function followLauncher() {
  if (!process.env.MATISSE_RELAUNCHED) return
  delete process.env.MATISSE_RELAUNCHED
  process.once('disconnect', () => process.kill(process.pid, 'SIGTERM'))
  process.channel?.unref()
}

/** The package `node` gets its binary from an install script. The optional ones for each platform need none. */
function packagedNode() {
  for (const name of ['node', `node-${WINDOWS ? 'win' : process.platform}-${process.arch}`]) {
    try {
      return createRequire(import.meta.url).resolve(`${name}/bin/${WINDOWS ? 'node.exe' : 'node'}`)
    } catch {
      // Not installed.
    }
  }
}
