import { SECOND } from '../time.ts'

// KV takes one write a second to a key. This keeps an isolate to that; several may still collide.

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
