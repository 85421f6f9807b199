// KV and R2 allow one write a second to a key. This module remembers an isolate's recent writes, so that those who
// write a key more than once can keep to that limit. Writes from different isolates may still collide.

import { SECOND } from '../time.ts'

interface Write {
  readonly at: number
  readonly kind: 'put' | 'delete'
}

/** The writes of the last second, oldest first. */
const recent = new Map<string, Write>()

const isRecent = ({ at }: Write): boolean => Math.abs(Date.now() - at) < SECOND

/** The write that the next one to `key` has to wait for, if any. */
export function blocking(key: string): Write | undefined {
  const write = recent.get(key)
  return write && isRecent(write) ? write : undefined
}

export function noteWrite(key: string, kind: Write['kind']): void {
  for (const [other, write] of recent) {
    if (isRecent(write)) break
    recent.delete(other)
  }
  recent.delete(key)
  recent.set(key, { at: Date.now(), kind })
}
