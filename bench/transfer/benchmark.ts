// Measures the speed of large uploads and downloads, and checks that an upload's memory does not grow with the
// file.
//
// A faster machine helps the bare Worker more than it helps Matisse. It takes about 0.1 off the ratio of PUT, which
// then misses its target.

import { randomBytes, randomUUID } from 'node:crypto'
import type { Build } from '../../cli/serve/runtime.ts'
import { interleave, type Work } from '../harness/measure.ts'
import { atLeast, type Benchmark, type Cell, type Report } from '../harness/report.ts'
import { benchBuild, Site } from '../harness/site.ts'
import { Workerd } from '../harness/workerd.ts'
import { Peer, tusOnDisk } from './peer.ts'

const MB = 1_000_000
const FILE_BYTES = 100 * MB
const CHUNK_BYTES = 50 * MB
// Every round of uploads leaves 400 MB on the disk until the end.
const UPLOADS = { seconds: 70, maxRounds: 9 }
const DOWNLOADS = { seconds: 20, maxRounds: 40 }

export const transferBenchmark: Benchmark = async (report) => {
  const bundle = await benchBuild()
  const file = randomBytes(FILE_BYTES)
  await speed(report, bundle, file)
  const chunk = file.subarray(0, CHUNK_BYTES)
  const small = await peakMemory(bundle, chunk, 200 * MB)
  const large = await peakMemory(bundle, chunk, 2000 * MB)
  report.table('Peak memory of the whole runtime, local R2 included, in a tus upload with 50 MB chunks', [
    {
      '200 MB file, MB': small / MB,
      '2 GB file, MB': large / MB,
      // The target allows a tenth more, because uncollected garbage varies by about that much between runs.
      Ratio: { figure: large / small, target: { atMost: 1.1 } },
    },
  ])
  report.explain(
    'A ratio near 1 means that memory does not grow with the file.',
    'A tus request keeps one part of 8 to 13 MiB, and reads up to 1 MiB at a time.',
  )
}

const peerOf = ({ facility }: Site): Peer => new Peer(facility.server.runtime.socket.href, facility.headers)

async function speed(report: Report, bundle: Build, file: Uint8Array): Promise<void> {
  await using site = await Site.start(bundle)
  using reference = await tusOnDisk()
  const worker = peerOf(site)

  async function put(): Promise<string> {
    const url = (await worker.send('POST', '/data')).headers.location ?? ''
    await worker.send('PUT', url, {}, file)
    return url
  }
  async function fetchAll(target: string, headers = {}): Promise<void> {
    const { size } = await worker.send('GET', target, headers)
    if (size !== file.length) throw new Error(`GET ${target} gave ${size} bytes.`)
  }
  const barePut = (key: string = randomUUID()): Promise<unknown> =>
    worker.send('PUT', '/', { 'cf-bench-r2': key }, file)

  const stored = await put()
  await barePut('stored')
  const get: Work = () => fetchAll(stored)
  const bareGet: Work = () => fetchAll('/', { 'cf-bench-r2': 'stored' })
  const tus: Work = () => worker.tus(file.subarray(0, CHUNK_BYTES), FILE_BYTES / CHUNK_BYTES)
  const onDisk: Work = () => reference.tus(file.subarray(0, CHUNK_BYTES), FILE_BYTES / CHUNK_BYTES)
  // Downloads go first, while the disk has no uploads to flush.
  const down = await interleave([get, bareGet], DOWNLOADS)
  const up = await interleave([put, barePut, tus, onDisk], UPLOADS)

  function row(name: string, work: Work, bare: Work, least?: number): Record<string, Cell> {
    const timings = work === get ? down : up
    const rate = (one: Work): number => FILE_BYTES / MB / (timings.median(one) / 1000)
    const share = atLeast(timings.ratio(bare, work), least)
    return { Transfer: name, 'MB/s': rate(work), 'Bare Worker, MB/s': rate(bare), 'Share of it': share }
  }
  report.table('100 MB, against a Worker that only pipes the bytes to or from R2', [
    row('POST and PUT', put, barePut, 0.9),
    row('GET', get, bareGet, 0.9),
    row('tus, two chunks', tus, barePut, 0.5),
    row('@tus/server to disk, no hash', onDisk, barePut),
  ])
  report.explain(
    "'Share of it' is the transfer's speed ÷ the bare Worker's, taken within each round.",
    'Matisse passes what it stores through JavaScript and hashes it. The bare Worker does neither.',
    'Both Workers share their thread with the local R2, whereas @tus/server writes a plain file.',
  )
}

/** Starts a new runtime for each upload, because the peak that the kernel reports for a process never falls. */
async function peakMemory(bundle: Build, chunk: Uint8Array, fileBytes: number): Promise<number> {
  await using site = await Site.start(bundle)
  await peerOf(site).tus(chunk, fileBytes / chunk.length)
  return Workerd.newest().peakBytes()
}
