// The files of probe microscopes and profilers that start with a header of text.

import { big, type Example, joined, little, padded, ramp } from '../example.ts'
import { lines, rampFromBottom } from './bytes.ts'

const picture = { width: 8, height: 6 }
// Levelling takes a ramp out.
const levelled = { ...picture, isRamp: false }
const samples = ramp(8, 6, 37)
const fromBottom = rampFromBottom(8, 6, 37)

const sxm = (feedback: number) =>
  joined(
    ':NANONIS_VERSION:\n2\n:REC_DATE:\n 04.03.2023\n:REC_TIME:\n01:22:24\n:SCAN_PIXELS:\n  8   6\n',
    ':SCAN_TIME:\n 8E-1 8E-1\n:SCAN_RANGE:\n 4E-9   3E-9\n:SCAN_DIR:\nup\n:BIAS:\n -5.000E-2\n',
    `:Z-CONTROLLER:\n\tName\ton\tSetpoint\n\tlog Current\t${feedback}\t2.5E-11 A\n`,
    ':Bias Spectroscopy>Integration time (s):\n1E-3\n',
    ':DATA_INFO:\n\tChannel\tName\tDirection\n\t14\tZ\tboth\n\t0\tCurrent\tfwd\n\n:SCANIT_END:\n\n\n\x1a\x04',
    big.f32(...samples, ...samples, ...fromBottom),
  )

const grid = (width: number, height: number) =>
  joined(
    lines(
      `Grid dim="${width} x ${height}"`,
      'Grid settings=0;0;8E-9;6E-9;0',
      'Sweep Signal="Bias (V)"',
      'Fixed parameters="Sweep Start;Sweep End"',
      'Experiment parameters="Z (m)"',
      '# Parameters (4 byte)=3',
      'Points=9',
      'Channels="Current (A)"',
      'Start time="02.10.2014 16:48:06"',
      ':HEADER_END:',
    ),
    ramp(width, height).map((z) => big.f32(-1, 1, z, 1, 2, 3, 4, 5, 6, 7, 8, 9)),
  )

const nanoscope = (settings: string[], data: Buffer) =>
  joined(padded(`${lines(...settings.map((setting) => `\\${setting}`), '\\*File list end')}\x1a`, 1024), data)

export const EXAMPLES: Example[] = [
  {
    name: 'a Nanonis topograph',
    format: 'Nanonis scan',
    bytes: sxm(1),
    foundBy: ['acquired=2023-03-04', 'bias=-50mV', 'pixel_size=0.5nm', 'setpoint=25pA', 'scan_range=3nm'],
    notBy: ['acquired=2023-04-03', 'exposure_time=1ms'],
    picture: levelled,
  },
  {
    name: 'a Nanonis scan at constant height',
    format: 'Nanonis scan',
    bytes: sxm(0),
    foundBy: ['scan_dir=up'],
    picture,
  },
  {
    name: 'a Nanonis grid',
    format: 'Nanonis grid',
    bytes: grid(8, 6),
    foundBy: ['acquired=2014-10-02', 'pixel_size=1nm', 'points=9'],
    picture: levelled,
  },
  {
    name: 'a Nanonis grid of one line',
    format: 'Nanonis grid',
    bytes: grid(2, 1),
    foundBy: ['sweep_signal~Bias'],
    curve: { points: 9, first: [-1, 1], last: [1, 9], xLabel: 'Bias (V)' },
  },
  {
    name: 'a Nanoscope image with samples of four bytes',
    format: 'Nanoscope',
    // biome-ignore format: a header
    bytes: nanoscope([
      '*File list', 'Version: 0x09400202', 'Date: 01:33:51 PM Mon Dec 15 2014', '*Ciao scan list', 'Scan Rate: 0.5',
      '@2:Drive frequency: V (0.00005 kHz/LSB) 300.5 kHz', '*Ciao image list', 'Data offset: 1024', 'Data length: 192',
      'Bytes/pixel: 2', 'Samps/line: 8', 'Number of lines: 6', 'Scan Size: 4 3 ~m', '@2:Image Data: S [Phase] "Phase"',
    ], little.i32(...fromBottom)),
    foundBy: [
      'scan_size=4um',
      'pixel_size=500nm',
      'scan_rate=0.5Hz',
      'drive_frequency>300kHz',
      'image_data=Phase',
      'acquired=2014-12-15',
    ],
    picture,
  },
  {
    name: 'an old Nanoscope image with room for more lines',
    format: 'Nanoscope',
    // biome-ignore format: a header
    bytes: nanoscope([
      '*File list', '*Equipment list', 'Description: Lab 2', 'Microscope: MultiMode', '*NC Afm list',
      'Scan size: 80 nm', '*NCAFM image list', 'Data offset: 1024', 'Data length: 192', 'Samps/line: 8 6', 'Image data: Height',
    ], little.i16(...samples)),
    foundBy: ['pixel_size=10nm', 'instrument_model=MultiMode'],
    picture: levelled,
  },
  {
    name: 'an SPMLab scan',
    format: 'header and data',
    // biome-ignore format: a header
    bytes: joined(padded(lines(
      '[Data Version]', 'Program=SPMLab', '[Data Parameters]', 'CreationTime=Jun.17.2026 08:03:43', 'DataOffset=256',
      'ScanRangeX=2.0000 \xb5m', 'ResolutionX=8', 'ResolutionY=6', 'GainP=0.800000 (1000.000000)', '[Data]',
    ), 256), little.f32(...fromBottom)),
    foundBy: ['pixel_size=250nm', 'scan_range_x=2um', 'acquired=2026-06-17T08:03:43', 'gain_p=0.8'],
    picture: levelled,
  },
  {
    name: 'a Nanoscope force curve',
    format: 'Nanoscope',
    // biome-ignore format: a header
    bytes: nanoscope([
      '*Force file list', '@Sens. Zsens: V 10 nm/V', '*Ciao force image list', 'Data offset: 1024', 'Data length: 16',
      'Samps/line: 4 4', 'Spring Constant: 0.3', '@4:Image Data: S [DeflectionError] "Deflection Error"',
      '@4:Z scale: V [Sens. DeflSens] (0.5 V/LSB) 2 V', '@4:Ramp size: V [Sens. Zsens] (0.006 V/LSB) 4 V',
    ], little.i16(8, 6, 4, 2, 8, 4, -2, 0)),
    foundBy: ['spring_constant=0.3N/m'],
    notBy: ['pixel_size>0nm'],
    curve: { points: 8, first: [30, 1], last: [30, 0], xLabel: 'Z (nm)' },
  },
]
