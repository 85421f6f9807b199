import { execFile } from 'node:child_process'
import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, it } from 'vitest'
import { expectStored, noise, recordOf } from '../../../routes/items/tus/fixtures.ts'
import { scratchFolder } from '../../../support/deployment.ts'
import { useFacility } from '../../../support/facility.ts'

const facility = useFacility()

it("Debian's python3-tuspy uploads, dies, and resumes after the server has restarted", async () => {
  const { admin } = facility
  const file = noise(20_000_000)
  const path = join(scratchFolder(), 'grain.tif')
  await writeFile(path, file)
  async function firstChunk(stopAt) {
    const args = [
      join(import.meta.dirname, 'tuspy_upload.py'),
      `${facility.url}/uploads`,
      path,
      String(stopAt),
    ]
    const { stdout } = await promisify(execFile)('/usr/bin/python3', args, { env: { TOKEN: admin.token } })
    return stdout.split(/\s/, 2)
  }

  const [url] = await firstChunk(9_000_000)
  const upload = { url, item: (await admin.get(url)).json.item_url }
  expect(await recordOf(admin, upload)).toMatchObject({ state: 'pending', name: 'korn ä.tif' })
  await facility.restart()
  expect(await firstChunk(file.length)).toEqual([url, '9000003'])
  await expectStored(admin, upload, file)
})
