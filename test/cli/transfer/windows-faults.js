// Loaded into the command before it starts, to make the file system fail as it does on Windows.
// DRIVE_ROOT names a folder that mkdir refuses, and LOCKS the codes with which each file's first renames fail.

import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { resolve } from 'node:path'
import timers from 'node:timers/promises'

const { DRIVE_ROOT, LOCKS } = process.env

const failure = (code, syscall, path) =>
  Object.assign(new Error(`${code}: refused, ${syscall} '${path}'`), { code, syscall, path })

const codesLeft = new Map()
const FAULTS = {
  mkdir(path) {
    if (resolve(path) === DRIVE_ROOT) throw failure('EPERM', 'mkdir', path)
  },
  rename(from, to) {
    if (!codesLeft.has(to)) codesLeft.set(to, LOCKS?.split(' ') ?? [])
    const code = codesLeft.get(to).shift()
    if (code) throw failure(code, 'rename', from)
  },
}

for (const [name, fault] of Object.entries(FAULTS)) {
  const [later, now] = [fs.promises[name], fs[`${name}Sync`]]
  fs.promises[name] = async (...args) => fault(...args) ?? later(...args)
  fs[`${name}Sync`] = (...args) => fault(...args) ?? now(...args)
}

// The pauses between attempts are not what is tested.
const sleep = timers.setTimeout
timers.setTimeout = (_ms, ...rest) => sleep(1, ...rest)
syncBuiltinESMExports()
