// FLIR's thermal cameras spread a file of their own over several segments. It has a table of records, one of
// which holds the settings of the camera.

import { Cursor } from '../../bytes/cursor.ts'
import type { Findings } from '../../findings.ts'
import { addStructure, type Structure } from '../tiff/image-findings.ts'

const [TABLE_OFFSET, ENTRY_BYTES, RECORD_OFFSET] = [24, 32, 12]
const CAMERA_RECORD = 0x20
// biome-ignore format: a table
const CAMERA: Structure = [
  [0x20, 'Emissivity', 'f32'], [0x24, 'ObjectDistance', 'f32', 'm'], [0x28, 'ReflectedApparentTemperature', 'f32', 'K'],
  [0x2c, 'AtmosphericTemperature', 'f32', 'K'], [0x90, 'CameraTemperatureRangeMax', 'f32', 'K'],
  [0x94, 'CameraTemperatureRangeMin', 'f32', 'K'], [0xd4, 'CameraModel', ['text', 32]],
  [0x104, 'CameraSerialNumber', ['text', 16]], [0x114, 'CameraSoftware', ['text', 16]],
  [0x170, 'LensModel', ['text', 32]], [0x1b4, 'FieldOfView', 'f32', '°'],
]

export function addFlir(found: Findings, file: Buffer): void {
  // The version is a small number, so its first byte tells the order.
  const table = new Cursor(file, file[20] === 0 ? 'big' : 'little')
  const [start, count] = [table.to(TABLE_OFFSET).number('u32'), table.number('u32')]
  for (let at = start; at < start + count * ENTRY_BYTES; at += ENTRY_BYTES) {
    if (table.to(at).number('u16') !== CAMERA_RECORD) continue
    const record = file.subarray(table.to(at + RECORD_OFFSET).number('u32'))
    addStructure(found.group('FLIR'), new Cursor(record, record[0] === 0 ? 'big' : 'little'), CAMERA)
    return
  }
}
