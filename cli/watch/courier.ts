import type { Pair } from '../../src/shared/pairing.ts'
import { hasCode, hasStatus } from '../client/errors.ts'
import { CommandError } from '../errors.ts'
import type { Channel } from '../transfer/channel.ts'
import { type Document, readSidecar } from '../transfer/documents.ts'
import { ownerNamed } from '../transfer/options.ts'
import { read, sha256Of } from '../transfer/read.ts'
import type { Source } from '../transfer/scan.ts'
import { describe, type Offer, store } from '../transfer/store.ts'
import type { Entry } from './journal.ts'

export interface Delivery {
  readonly entry: Entry
  /**
   * Undefined if the file was only touched. `known` means that the facility had it but the journal did not.
   */
  readonly event: 'stored' | 'known' | 'attached' | 'deleted' | undefined
  /** Why the sidecar could not be read. The data file was delivered all the same. */
  readonly sidecarError?: unknown
}

/** Takes one file, its sidecar, or both to the facility. */
export class Courier {
  readonly #channel: Channel
  readonly #owner: string | undefined
  /** Hashes are cached so that a large file is not read again for each attempt. */
  readonly #measured = new Map<string, { stamp: string; sha256: string }>()

  constructor(channel: Channel, owner: string | undefined) {
    this.#channel = channel
    this.#owner = owner
  }

  /** Whose a file is, as far as its path tells. */
  ownerOf({ name }: Source): string | undefined {
    return this.#owner ?? /^[^/]+(?=\/)/.exec(name)?.[0]
  }

  async deliver({ data, sidecar: beside }: Pair<Source>, before: Entry | undefined): Promise<Delivery> {
    const owner = this.ownerOf(data)
    if (owner === undefined)
      throw new CommandError("It has no owner. Move it to a user's folder, or use --owner.")
    let sidecarError: unknown
    const sidecar =
      beside &&
      (await readSidecar(beside).catch((error: unknown): undefined => {
        sidecarError = error
      }))
    const offer: Offer = {
      source: data,
      sha256: before?.stamp === data.stamp ? before.sha256 : await this.#measure(data),
      name: this.#owner === undefined ? data.name.slice(owner.length + 1) : data.name,
      owner: this.#owner === undefined ? owner : ownerNamed(owner),
      sidecar,
    }
    const same = before?.sha256 === offer.sha256 ? before : undefined
    const { item, event } = await (same ? this.#update(same, offer) : this.#store(offer))
    this.#measured.delete(data.name)
    const { name, stamp } = data
    const entry = {
      name,
      stamp,
      sha256: offer.sha256,
      item,
      sidecar: sidecar ? noteOf(sidecar) : same?.sidecar,
    }
    return { entry, event, sidecarError }
  }

  async #measure(source: Source): Promise<string> {
    const known = this.#measured.get(source.name)
    const sha256 = known?.stamp === source.stamp ? known.sha256 : await sha256Of(read(source))
    this.#measured.set(source.name, { stamp: source.stamp, sha256 })
    return sha256
  }

  async #store(offer: Offer): Promise<Outcome> {
    try {
      const { item, sent } = await store(this.#channel, offer)
      return { item: item.id, event: sent ? 'stored' : 'known' }
    } catch (error) {
      if (hasCode(error, 'item_deleted')) return { item: null, event: 'deleted' }
      throw error
    }
  }

  async #update({ item, sidecar: had }: Entry, offer: Offer): Promise<Outcome> {
    const { sidecar } = offer
    if (!sidecar || sidecar.sha256 === had?.sha256) return { item, event: undefined }
    if (item === null) return { item, event: 'deleted' }
    try {
      const attached = await describe(this.#channel, item, { ...sidecar, fresh: true }, offer)
      return { item, event: attached ? 'attached' : undefined }
    } catch (error) {
      if (hasStatus(error, 404) && hasCode(error, 'not_found')) return { item, event: 'deleted' }
      throw error
    }
  }
}

type Outcome = Pick<Entry, 'item'> & Pick<Delivery, 'event'>

const noteOf = ({ source: { name, stamp }, sha256 }: Document): Entry['sidecar'] => ({ name, stamp, sha256 })
