#include "run/json_object.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

namespace qals {

std::string json_text(std::string_view text) {
    return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string json_text(double number) {
    if (!std::isfinite(number)) return "null";
    if (std::abs(number) < 0x1p53 && std::floor(number) == number) {
        return std::to_string(static_cast<std::int64_t>(number));
    }
    return Value::real(number).to_string();
}

std::string json_text(const Value& value) {
    return value.has_every_digit() ? value.to_string() : json_text(value.to_double());
}

std::string json_text(const Label& label) {
    return std::visit([](const auto& name) { return json_text(name); }, label);
}

std::string json_text(const JsonObject& object) { return object.text(); }

std::string json_text(const TimedTask& task) {
    JsonObject object;
    object.add("name", task.name).add("machine", task.machine);
    return object.add("start", task.start).add("duration", task.duration).text();
}

JsonObject& add_score(JsonObject& object, std::string_view name, const Score& score) {
    object.add(name, score.objective);
    if (!score.feasible()) object.add("feasible", false).add("infeasibility", score.infeasibility);
    return object;
}

}  // namespace qals
