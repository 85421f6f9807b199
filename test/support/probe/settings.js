export const settings = { clockOffset: 0, kv: 'working', fullAt: null, alarms: true }

const realNow = Date.now
Date.now = () => realNow() + settings.clockOffset
