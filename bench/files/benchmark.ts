// Measures what it costs to read the settings inside files, and to serve a thumbnail.

import { randomBytes } from 'node:crypto'
import { globSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { readFile } from '../../src/formats/read-file.ts'
import { SETTINGS_BUDGET, Source, type StoredFile } from '../../src/formats/source.ts'
import { interleave, median, type Work } from '../harness/measure.ts'
import { atMost, type Benchmark, type Report } from '../harness/report.ts'
import { isWanted } from '../harness/settings.ts'
import { reindex } from '../harness/shards.ts'
import { benchBuild, Site } from '../harness/site.ts'
import { FRAME_BYTES, rangeOf, type Sparse, STACKS, sizeOf } from './large.ts'

const MIB = 1024 * 1024
const CHUNK_BYTES = 48 * MIB
const ROUNDS = { seconds: 10, maxRounds: 100 }

export const filesBenchmark: Benchmark = async (report) => {
  await usualFiles(report, process.env.BENCH_FILES)
  await arrival(report)
  await sizes(report)
}

async function costOf(
  file: StoredFile,
): Promise<{ format: string | null; reads: number; mib: number; ms: number }> {
  const start = performance.now()
  return Source.using(file, SETTINGS_BUDGET, async (source) => {
    const { format } = await readFile(source)
    const spent = (what: 'reads' | 'bytes' | 'unpacked'): number => SETTINGS_BUDGET[what] - source.left[what]
    return {
      format,
      reads: spent('reads'),
      mib: (spent('bytes') + spent('unpacked')) / MIB,
      ms: performance.now() - start,
    }
  })
}

/** The project carries no real files, so this part needs a folder of them. */
async function usualFiles(report: Report, folder: string | undefined): Promise<void> {
  if (!folder)
    return report.say('Set BENCH_FILES to a folder of instrument files to see what each format costs.')
  const costs = []
  for (const path of globSync(join(folder, '**/*')).filter((one) => statSync(one).isFile())) {
    const bytes = readFileSync(path)
    const fetch = async (offset: number, length: number): Promise<Uint8Array> =>
      bytes.subarray(offset, offset + length)
    await costOf({ size: bytes.length, fetch })
    costs.push(await costOf({ size: bytes.length, fetch }))
  }
  const rows = [...Map.groupBy(costs, ({ format }) => format ?? 'unknown')].map(([format, some]) => ({
    Format: format,
    Files: some.length,
    'Most reads': atMost(Math.max(...some.map(({ reads }) => reads)), 8),
    'Most MiB': atMost(Math.max(...some.map(({ mib }) => mib)), 16),
    'Median ms': median(some.map(({ ms }) => ms)),
  }))
  report.table("Reading the settings of your files, with the Worker's code in Node", rows)
  report.explain("'MiB' is what was fetched and what was unpacked, together.")
}

async function store(site: Site, body: Uint8Array): Promise<string> {
  const { id } = JSON.parse((await site.send({ method: 'POST', path: '/data' })).body)
  await site.send({ method: 'PUT', path: `/data/${id}`, body })
  return id
}

async function requireFound(site: Site, id: string, query: string): Promise<void> {
  const { body } = await site.send({ path: `/data?${new URLSearchParams({ q: `@id=${id} ${query}` })}` })
  if (JSON.parse(body).items.length !== 1) throw new Error(`${query} does not find its file.`)
}

async function arrival(report: Report): Promise<void> {
  await using site = await Site.start(await benchBuild())
  const stack = STACKS.TIFF.make(1)
  const tiff = Buffer.concat([stack.head, randomBytes(FRAME_BYTES), stack.tail])
  const noise = randomBytes(tiff.length)
  const ofTiff: Work = async () => requireFound(site, await store(site, tiff), STACKS.TIFF.query)
  const ofNoise: Work = async () => requireFound(site, await store(site, noise), '')
  const uploads = await interleave([ofTiff, ofNoise], ROUNDS)

  const path = `/data/${await store(site, tiff)}/thumbnail`
  const start = performance.now()
  const length = Number((await site.send({ path })).headers['content-length'])
  const drawnMs = performance.now() - start
  const small = `/data/${await store(site, randomBytes(length))}`
  await reindex(site)
  const [kept, download]: [Work, Work] = [() => site.send({ path }), () => site.send({ path: small })]
  const downloads = await interleave([kept, download], { ...ROUNDS, maxRounds: 1000 })

  report.table('A vendor TIFF of 1 MB', [
    {
      Work: 'Upload it and find it',
      ms: uploads.median(ofTiff),
      Beside: '1 MB of noise',
      Ratio: atMost(uploads.ratio(ofTiff, ofNoise), 2),
    },
    { Work: 'Draw its thumbnail', ms: drawnMs, Beside: '', Ratio: '' },
    {
      Work: 'Get the kept thumbnail',
      ms: downloads.median(kept),
      Beside: 'a download of that size',
      Ratio: atMost(downloads.ratio(kept, download), 1.1),
    },
  ])
}

async function storeResumably(site: Site, file: Sparse): Promise<string> {
  const [size, version] = [sizeOf(file), { 'tus-resumable': '1.0.0' }]
  const { headers } = await site.send({
    method: 'POST',
    path: '/uploads',
    headers: { ...version, 'upload-length': String(size) },
  })
  const path = new URL(String(headers.location)).pathname
  for (let offset = 0; offset < size; offset += CHUNK_BYTES) {
    const fields = {
      ...version,
      'content-type': 'application/offset+octet-stream',
      'upload-offset': String(offset),
    }
    await site.send({
      method: 'PATCH',
      path,
      headers: fields,
      body: rangeOf(file, offset, Math.min(CHUNK_BYTES, size - offset)),
    })
  }
  return String(headers['matisse-item']).replace(/.*\//, '')
}

/** Each format gets a facility of its own, so that the disk holds one large file at a time. */
async function sizes(report: Report): Promise<void> {
  const rows = []
  for (const [format, { make, query }] of Object.entries(STACKS).filter(([name]) => isWanted(name))) {
    await using site = await Site.start(await benchBuild())
    async function prepare(frames: number): Promise<{ read: Work; reads: number; mib: number }> {
      const file = make(frames)
      const id = await storeResumably(site, file)
      await requireFound(site, id, query)
      const cost = await costOf({
        size: sizeOf(file),
        fetch: async (offset, length) => rangeOf(file, offset, length),
      })
      return { ...cost, read: () => site.send({ path: `/data/${id}/metadata/fields` }) }
    }
    const [small, large] = [await prepare(2), await prepare(2000)]
    const timings = await interleave([small.read, large.read], ROUNDS)
    rows.push({
      Format: format,
      'Reads, 2 MB': small.reads,
      'Reads, 2 GB': atMost(large.reads, small.reads),
      'MiB, 2 MB': small.mib,
      'MiB, 2 GB': large.mib,
      'ms, 2 MB': timings.median(small.read),
      'ms, 2 GB': timings.median(large.read),
      Ratio: atMost(timings.ratio(large.read, small.read), 1.25),
    })
  }
  report.table('Reading the settings of a stack of 2 frames and of 2,000', rows)
  report.explain("The times are those of a request for the item's fields, which reads the file from R2.")
}
