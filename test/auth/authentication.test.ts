import { expect, it } from 'vitest'
import { Authentication } from '../../src/auth/authentication.ts'

const NONE = { kind: 'none' }

it('an identity takes no other credential once its caller has been asked for, but its fork does', async () => {
  const identity = new Authentication({}, NONE, true)
  const problem = new Error('Unreadable.')
  await identity.caller()
  expect(() => identity.present(NONE)).toThrow('after the caller had been asked for')

  const fork = identity.fork({ kind: 'malformed', problem })
  await expect(fork.caller()).rejects.toBe(problem)
  expect(await identity.caller()).toMatchObject({ kind: 'anonymous' })
})
