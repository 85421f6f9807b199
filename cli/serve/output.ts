import type { Log } from './runtime.ts'
import type { Server } from './server.ts'

export const printLog: Log = (line, stream) => {
  process[stream].write(`${line}\n`)
}

export function printPassword({ generatedPassword }: Server): void {
  if (!generatedPassword) return
  console.log(`Created the user admin. Its password is shown only this once: ${generatedPassword}`)
}
