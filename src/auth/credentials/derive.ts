import { hkdfSync } from 'node:crypto'
import type { Context } from '../../context.ts'

/** A key for one purpose, from the deployment's secret. */
export const derive = (ctx: Context, purpose: string, bytes: number): Buffer =>
  Buffer.from(hkdfSync('sha256', ctx.config.MATISSE_SECRET, '', `matisse ${purpose}`, bytes))
