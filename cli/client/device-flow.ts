import { setTimeout as sleep } from 'node:timers/promises'
import { CommandError, EXIT } from '../errors.ts'
import type { Api } from './api.ts'
import { hasCode, isTransient } from './errors.ts'

// RFC 8628 sets this step.
const SLOW_DOWN_SECONDS = 5

export interface DeviceCodes {
  device_code: string
  user_code: string
  verification_uri: string
  verification_uri_complete: string
  expires_in: number
  interval: number
}

/** A session, once the user has approved the code that `show` tells them. */
export async function approvedSession(api: Api, show: (codes: DeviceCodes) => void): Promise<string> {
  const send = <T>(target: string, fields: Record<string, string> = {}): Promise<T> =>
    api.json<T>('POST', target, {
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: String(new URLSearchParams({ client_id: 'matisse-cli', ...fields })),
    })

  const codes = await send<DeviceCodes>('/oauth/device_authorization')
  show(codes)
  const grant = { grant_type: 'urn:ietf:params:oauth:grant-type:device_code', device_code: codes.device_code }
  const deadline = Date.now() + codes.expires_in * 1000
  for (let seconds = codes.interval; Date.now() < deadline; ) {
    await sleep(seconds * 1000)
    try {
      return (await send<{ access_token: string }>('/oauth/token', grant)).access_token
    } catch (error) {
      if (hasCode(error, 'expired_token')) break
      if (hasCode(error, 'access_denied')) throw new CommandError(error.message, EXIT.denied)
      if (hasCode(error, 'slow_down') || isTransient(error)) seconds += SLOW_DOWN_SECONDS
      else if (!hasCode(error, 'authorization_pending')) throw error
    }
  }
  throw new CommandError('The code was not approved in time. Log in again.', EXIT.denied)
}
