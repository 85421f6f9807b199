import { beforeAll, expect, it } from 'vitest'
import { useFacility } from '../../support/facility.ts'
import { annotated, found } from './fixtures.ts'
import { VENDOR_FILES } from './vendor-files.ts'

const facility = useFacility()

beforeAll(async () => {
  for (const [name, text] of Object.entries(VENDOR_FILES)) await annotated(facility.admin, name, text)
})

it.each([
  ['beam_voltage=5kV', 'bruker hitachi tescan zeiss'],
  ['beam_voltage=80kV', 'hitachiTem'],
  ['magnification=50000x', 'bruker hitachi tescan zeiss'],
  ['working_distance=4.9mm', 'bruker hitachi tescan zeiss'],
  ['pixel_size=2.233nm', 'hitachi tescan zeiss'],
  ['pixel_size=103nm working_distance=0.19mm', 'ome'],
  ['exposure_time=500ms', 'hitachiTem mdoc ome skyscan spec'],
  ['acquired=2021-03-12', 'bruker dicom envi mdoc ome skyscan spec tescan zeiss'],
  ['acquired=2021-03-12T14:22:31Z @name=skyscan', 'skyscan'],
  ['motor.two_theta=10 motor.theta=5 scan.command~ascan labels=Monitor fourc', 'spec'],
  ['kvp=80 rows=512 pixel_spacing=0.25 -has:ReferencedImageSequence', 'dicom'],
  ['meas_scan_speed=5deg/min', 'rigaku'],
  ['solvent=CDCl3 nuc1=1H', 'acqus'],
  ['wavelength=0.4021um', 'envi'],
  ['sample_name=gold "sample.name"=gold a.bc=1', 'flat'],
  ['sample.name=gold', ''],
])('finds by %s: %s', async (q, names) => {
  expect((await found(facility.admin, q)).sort().join(' ')).toBe(names)
})
