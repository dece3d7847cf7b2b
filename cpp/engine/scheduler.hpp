// Stride scheduling (Waldspurger and Weihl), with a bonus for success. Each client has a pass,
// which grows by the work that it does divided by its share, and the lowest pass goes next. So in
// the long run the work is divided in proportion to the shares, however long the turns are.

#pragma once

#include <algorithm>
#include <vector>

#include "base/worker.hpp"

namespace qals {

class Scheduler {
public:
    /// A client that first runs once the others have had `delay` for each of their shares.
    void add(double share, Work delay = 0) {
        clients_.push_back({.share = share, .pass = static_cast<double>(delay)});
    }

    /// The client whose turn it is, among those that `is_ready`. The others forfeit their turns.
    template <class IsReady>
    std::optional<std::size_t> next(const IsReady& is_ready) {
        std::optional<std::size_t> chosen;
        for (std::size_t k = 0; k < clients_.size(); ++k) {
            if (is_ready(k) && (!chosen || clients_[k].pass < clients_[*chosen].pass)) chosen = k;
        }
        if (!chosen) return chosen;
        for (Client& client : clients_) client.pass = std::max(client.pass, clients_[*chosen].pass);
        return chosen;
    }
    [[nodiscard]] std::size_t next() const {
        return std::ranges::min_element(clients_, {}, &Client::pass) - clients_.begin();
    }

    [[nodiscard]] Work spent(std::size_t k) const { return clients_[k].spent; }

    /// `boost` multiplies the client's share for this turn.
    void charge(std::size_t k, Work work, double boost = 1) {
        constexpr double most_bonus = 3;  // extra shares for a client with all the merit
        Client& client = clients_[k];
        client.spent += work;
        client.pass +=
            static_cast<double>(work) / (boost * client.share * (1 + most_bonus * client.merit));
    }

    /// For an improvement of the best answer.
    void reward(std::size_t k) {
        constexpr double weight_of_latest = 0.25;
        for (Client& client : clients_) client.merit *= 1 - weight_of_latest;
        clients_[k].merit += weight_of_latest;
    }

    void transfer(Archive& archive) {
        const std::size_t count = clients_.size();
        archive(clients_);
        Archive::require(clients_.size() == count);
    }

private:
    struct Client {
        double share = 1;
        double pass = 0;
        double merit = 0;  ///< its part in the latest improvements, from 0 to 1
        Work spent = 0;
    };

    std::vector<Client> clients_;
};

}  // namespace qals
