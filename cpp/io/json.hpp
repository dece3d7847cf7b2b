#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "model/problem.hpp"

namespace qals::io {

/// A value in a JSON document. A request that the value cannot meet is an InputError that quotes
/// it. Values live as long as the one that `parse` returned.
class Json {
public:
    static Json parse(const std::string& name, std::string_view text);

    [[nodiscard]] bool has(const std::string& key) const;
    [[nodiscard]] Json operator[](const std::string& key) const;
    [[nodiscard]] std::vector<std::string> keys() const;

    [[nodiscard]] bool is_list() const;
    [[nodiscard]] bool is_true() const;
    /// The length of a list.
    [[nodiscard]] std::size_t size() const;
    [[nodiscard]] Json operator[](std::size_t index) const;

    [[nodiscard]] std::string text() const;
    [[nodiscard]] double number() const;
    [[nodiscard]] Label label() const;

    [[noreturn]] void fail(const std::string& cause) const;

private:
    struct Document;

    Json(const Document* document, const nlohmann::json* value)
        : document_(document), value_(value) {}

    std::shared_ptr<const Document> owned_;
    const Document* document_;
    const nlohmann::json* value_;
};

/// A label as JSON text.
std::string json_text(const Label& label);

}  // namespace qals::io
