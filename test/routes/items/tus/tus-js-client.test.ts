import { Upload } from 'tus-js-client'
import { expect, it } from 'vitest'
import { MIB, sha256 } from '../../../support/bytes.ts'
import { useFacility } from '../../../support/facility.ts'
import { expectStored, noise, offsetOf, recordOf } from './fixtures.ts'

const facility = useFacility()
const FILE = noise(19 * MIB + 3)

it.each([
  ['with small chunks', { chunkSize: 3_000_000 }],
  [
    'with bytes in the creation, and POST for PATCH',
    { chunkSize: 9_000_000, uploadDataDuringCreation: true, overridePatchMethod: true },
  ],
])('tus-js-client uploads, is interrupted and resumes %s', async (_how, settings) => {
  const { admin } = facility
  const options = {
    ...settings,
    endpoint: `${facility.url}/uploads`,
    headers: { Authorization: `Bearer ${admin.token}` },
    metadata: { filename: 'grain.tif', sha256: sha256(FILE) },
  }
  const url = await new Promise((resolve, onError) => {
    const first = new Upload(FILE, {
      ...options,
      onError,
      onChunkComplete: (_size, accepted) =>
        accepted > 8 * MIB && first.abort().then(() => resolve(first.url)),
    })
    first.start()
  })
  const upload = { url, item: (await admin.get(url)).json.item_url }
  const offset = await offsetOf(admin, upload)
  expect([offset > 8 * MIB, (await recordOf(admin, upload)).state]).toEqual([true, 'pending'])

  const offsets = []
  await new Promise((onSuccess, onError) => {
    const onBeforeRequest = (request) => void offsets.push(request.getHeader('Upload-Offset'))
    new Upload(FILE, { ...options, uploadUrl: url, onBeforeRequest, onSuccess, onError }).start()
  })
  expect(offsets.find(Boolean)).toBe(String(offset))
  await expectStored(admin, upload, FILE)
})
