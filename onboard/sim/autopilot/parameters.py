"""The parameter protocol, on the autopilot's side."""

import math
from collections.abc import Mapping

from mavlink_bridge.framing import Message, mav
from mavlink_bridge.parameters import float_as_integer, integer_as_float


class ParameterTable(dict[str, float]):
    """A parameter whose stock value is an int is an integer parameter."""

    def __init__(self, stock: Mapping[str, float], integers_as_bytes: bool) -> None:
        super().__init__(stock)
        self._integers = {name for name, value in stock.items() if isinstance(value, int)}
        self._integers_as_bytes = integers_as_bytes

    def answer(self, request: Message) -> list[Message]:
        """The replies to a PARAM_REQUEST_LIST, PARAM_REQUEST_READ or PARAM_SET. Unknown names get none."""
        names, kind = list(self), request.get_msgId()
        if kind == mav.MAVLINK_MSG_ID_PARAM_REQUEST_LIST:
            return [self._value_message(name) for name in names]
        by_index = kind == mav.MAVLINK_MSG_ID_PARAM_REQUEST_READ and 0 <= request.param_index < len(names)
        name = names[request.param_index] if by_index else request.param_id
        if name not in self or (kind == mav.MAVLINK_MSG_ID_PARAM_SET and not self._set(request)):
            return []
        return [self._value_message(name)]

    def _set(self, request: Message) -> bool:
        name, value = request.param_id, request.param_value
        if self._integers_as_bytes and request.param_type != self._type(name):
            return False
        if self._integers_as_bytes and name in self._integers:
            value = float_as_integer(value)
        if math.isfinite(value):
            self[name] = int(value) if name in self._integers else value
        return True

    def _type(self, name: str) -> int:
        return int(mav.MAV_PARAM_TYPE_INT32 if name in self._integers else mav.MAV_PARAM_TYPE_REAL32)

    def _value_message(self, name: str) -> Message:
        value = self[name]
        if self._integers_as_bytes and name in self._integers:
            value = integer_as_float(int(value))
        index = list(self).index(name)
        return mav.MAVLink_param_value_message(name.encode(), value, self._type(name), len(self), index)
